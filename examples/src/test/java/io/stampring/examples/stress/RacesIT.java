package io.stampring.examples.stress;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.openjdk.jcstress.Main;

/** Runs {@link Races} under jcstress: briefly, or with {@code -Dstress.millis=N} in every JVM mode that it finds. */
class RacesIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    @Timeout(value = 7, unit = TimeUnit.DAYS)
    void noRaceHasAForbiddenOutcome() throws Exception {
        assumeTrue(Runtime.getRuntime().availableProcessors() >= 2, "jcstress needs a CPU for each of two actors");
        Integer millis = Integer.getInteger("stress.millis");
        String flags = "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED --enable-native-access=ALL-UNNAMED";
        // Short strides, because each sample in flight holds a ring.
        String options = "-v -m quick -iters 1 -f 1 -fsm 1 -strideSize 8 -strideCount 4 -pth false "
                + (millis == null ? "-time 400 -sc false -af NONE -jvmArgs -XX:+UseSerialGC" : "-time " + millis);
        List<String> command = Sandbox.javaCommand(List.of(), Main.class, (Object[]) options.split(" "));
        command.addAll(List.of(
                "-jvmArgsPrepend",
                flags,
                "-r",
                Path.of("target/jcstress").toAbsolutePath().toString()));

        Child jcstress = sandbox.start(
                new ProcessBuilder(command).directory(sandbox.directory().toFile()));
        ProcessHandle process = ProcessHandle.of(jcstress.pid()).orElseThrow();
        process.onExit().get(millis == null ? 5 : Long.MAX_VALUE, TimeUnit.MINUTES);

        Files.writeString(Path.of("target/jcstress.txt"), jcstress.out());
        String report = jcstress.expectExit(0).out();
        assertThat(Races.class.getClasses())
                .isNotEmpty()
                .allSatisfy(race -> assertThat(report).contains("[OK] " + race.getCanonicalName()));
    }
}
