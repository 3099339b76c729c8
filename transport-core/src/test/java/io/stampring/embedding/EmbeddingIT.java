package io.stampring.embedding;

import static io.stampring.embedding.Embedder.jars;
import static io.stampring.embedding.Embedder.jarsWithout;
import static io.stampring.embedding.Embedder.onClassPath;
import static io.stampring.embedding.Embedder.onModulePath;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.testing.LinuxOnly;
import io.stampring.testing.Sandbox;
import java.io.File;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The built jars in a user's JVM: what they bring, what they need, and what they say when it is missing. */
@LinuxOnly
class EmbeddingIT {
    private static final String OPENS = "--add-opens=java.base/jdk.internal.misc=org.agrona";
    private static final String NATIVE_ACCESS = "--enable-native-access=io.stampring.core";

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Embedder embedder = new Embedder(sandbox);

    @BeforeAll
    static void build() throws IOException {
        Embedder.build();
    }

    @Test
    void anEmbedderGetsAgronaAndJffiAndNoMore() throws IOException {
        assertThat(jars())
                .map(jar -> new File(jar).getName().replaceAll("-[0-9.]*[0-9]|\\.jar", ""))
                .containsExactlyInAnyOrder("transport-core", "native-layout", "agrona", "jffi", "jffi-native");
    }

    @Test
    void theModulesExportTheApiAndHideTheRest() throws IOException {
        ModuleFinder finder = ModuleFinder.of(jars().stream().map(Path::of).toArray(Path[]::new));
        ModuleDescriptor core = finder.find("io.stampring.core").orElseThrow().descriptor();
        assertThat(core.exports())
                .map(ModuleDescriptor.Exports::source)
                .containsExactlyInAnyOrderElementsOf(core.packages().stream()
                        .filter(name -> !name.contains(".internal"))
                        .toList());

        Path source = Files.writeString(sandbox.file("Uses.java"), """
                package embedder;
                class Uses { io.stampring.internal.os.Memory a; io.stampring.internal.layout.Stamps b; }""");
        assertThat(Embedder.compile(sandbox.file("classes"), source))
                .contains("io.stampring.internal.os is not visible", "io.stampring.internal.layout is not visible");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onTheModulePathTheErrorNamesAFlagThatWorks(boolean foreign) throws Exception {
        String java = java(foreign);
        assertThat(embedder.refusal(onModulePath(java, jars()))).endsWith(OPENS.replaceFirst("=", " "));
        if (foreign) {
            String deny = "--illegal-native-access=deny";
            if (sandbox.can(java, deny, "-version")) { // from JDK 24
                assertThat(embedder.refusal(onModulePath(java, jars(), OPENS, deny)))
                        .endsWith(NATIVE_ACCESS);
            }
        }
        embedder.assertWorks(onModulePath(java, jars(), OPENS, NATIVE_ACCESS));
    }

    @Test
    void theOldestAgronaWorks() throws Exception {
        embedder.assertWorks(onClassPath(Sandbox.JAVA, withAgrona("2.0.0")));
    }

    @Test
    void theOldestAgronaForTheModulePathWorks() throws Exception {
        embedder.assertWorks(onModulePath(Sandbox.JAVA, withAgrona("2.2.1"), OPENS, NATIVE_ACCESS));
    }

    @Test
    void anOlderAgronaIsNamed() throws IOException {
        assertThat(embedder.refusal(onClassPath(Sandbox.JAVA, withAgrona("1.23.1"))))
                .contains("agrona-1.23.1.jar is too old", "2.0.0 or later");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void itLoadsWhereDigitsAreNotAscii(boolean foreign) throws Exception {
        embedder.assertWorks(onClassPath(java(foreign), jars(), "-Duser.language=ar", "-Duser.country=EG"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"ro", "noexec"})
    void theForeignFunctionApiNeedsNeitherJffiNorATemporaryDirectory(String option) throws Exception {
        embedder.assertWorks(withTemporaryDirectory(option, java(true), jarsWithout("jffi.*")));
    }

    @ParameterizedTest
    @CsvSource({"ro, Read-only file system", "noexec, is mounted noexec", "size=4k, No space left"})
    void jffiIsToldWhatIsWrongWithItsDirectory(String option, String cause) throws IOException {
        assertThat(embedder.refusal(withTemporaryDirectory(option, java(false), jars())))
                .contains(cause, "-Djava.io.tmpdir");
    }

    @ParameterizedTest
    @CsvSource({"jffi.*, 'is missing; add com.github.jnr:jffi'", "jffi.*native.*, with the classifier native"})
    void aMissingJarIsNamed(String jar, String cure) throws IOException {
        assertThat(embedder.refusal(onClassPath(java(false), jarsWithout(jar)))).endsWith(cure);
    }

    /** This checks the ABI: system call numbers, flags and structures. qemu keeps the host's memory ordering. */
    @Test
    @EnabledIfEnvironmentVariable(named = "STAMPRING_AARCH64_ROOT", matches = ".+")
    void anAarch64JvmSharesRingsAStreamAndStateWithThisOne() throws Exception {
        assumeTrue(sandbox.can("qemu-aarch64", "--version"), "needs qemu-user");
        String root = System.getenv("STAMPRING_AARCH64_ROOT");
        List<String> command = new ArrayList<>(List.of("qemu-aarch64", "-L", root));
        command.addAll(onClassPath(Path.of(root, "java").toRealPath().toString(), jars()));
        assertThat(embedder.assertWorks(command).out()).contains("ready on aarch64");
    }

    private static String java(boolean foreign) {
        if (foreign == Runtime.version().feature() >= 22) {
            return Sandbox.JAVA;
        }
        assumeTrue(foreign, "needs a JDK before 22");
        assumeTrue(System.getenv("JAVA25") != null, "needs JAVA25, the home of a JDK from 22");
        return System.getenv("JAVA25") + "/bin/java";
    }

    private static List<String> withAgrona(String version) throws IOException {
        List<String> jars = jarsWithout("agrona.*");
        jars.add(Embedder.CLASSES.resolveSibling("agrona-" + version + ".jar").toString());
        return jars;
    }

    /** On a mount of its own. It is the working directory too, where jffi would otherwise try next. */
    private List<String> withTemporaryDirectory(String option, String java, List<String> jars) throws IOException {
        String directory = Files.createDirectory(sandbox.file("tmp")).toString();
        assumeTrue(sandbox.can("unshare", "-m", "mount", "-t", "tmpfs", "tmpfs", directory), "needs to mount");
        String script = "mount -t tmpfs -o " + option + " tmpfs \"$0\" && cd \"$0\" && LC_ALL=C exec \"$@\"";
        List<String> command = new ArrayList<>(List.of("unshare", "-m", "sh", "-c", script, directory));
        command.addAll(onClassPath(java, jars, "-Djava.io.tmpdir=" + directory));
        return command;
    }
}
