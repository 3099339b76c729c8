package io.stampring.internal.os;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.CodeSource;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Finds out why this JVM cannot run the library. Each cause is checked before it is named. */
final class LoadErrors {
    private static final String OLDEST_AGRONA = "2.0.0";
    /** More than jffi's native library takes. */
    private static final int PROBE_LENGTH = 256 * 1024;

    private LoadErrors() {}

    /** What is wrong with Agrona, if anything. Initialises none of its classes, which would fail with a bare error. */
    static @Nullable String ofAgrona() {
        Class<?> agrona = find("org.agrona.DirectBuffer");
        if (agrona == null) {
            return "Agrona is missing; add org.agrona:agrona, " + OLDEST_AGRONA + " or later";
        }
        if (find("org.agrona.UnsafeApi") == null) {
            CodeSource source = agrona.getProtectionDomain().getCodeSource();
            return "the Agrona in " + (source == null ? "this JVM" : source.getLocation())
                    + " is too old; use org.agrona:agrona " + OLDEST_AGRONA
                    + " or later (and Aeron 1.47 or later, if Aeron brought it)";
        }
        if (!Object.class.getModule().isExported("jdk.internal.misc", agrona.getModule())) {
            return "this JVM gives no access to raw memory; start it with --add-opens java.base/jdk.internal.misc="
                    + moduleOf(agrona);
        }
        return null;
    }

    /** The cause and the cure of a failure to bind the C library. */
    static String ofLibc(LinkageError error) {
        Throwable root = error;
        while (root.getCause() != null) {
            root = root.getCause();
        }
        if (root instanceof IllegalCallerException) {
            return "this JVM denies native access; start it with --enable-native-access=" + moduleOf(LoadErrors.class);
        }
        String known = NativeFunction.FOREIGN ? null : ofJffi(root);
        return known != null
                ? known
                : "cannot call the C library ("
                        + root.toString().lines().findFirst().orElse("")
                        + "); -Dstampring.platform=portable does without it, and promises less";
    }

    private static @Nullable String ofJffi(Throwable root) {
        if (find("com.kenai.jffi.Invoker") == null) {
            return "jffi, which calls the C library before JDK 22, is missing; add com.github.jnr:jffi";
        }
        if (String.valueOf(root.getMessage()).contains("could not locate stub library")) {
            return "jffi's native library is missing; add com.github.jnr:jffi with the classifier native";
        }
        String property = System.getProperty("jffi.extract.dir") == null ? "java.io.tmpdir" : "jffi.extract.dir";
        Path directory = Path.of(System.getProperty(property));
        String fault = ofDirectory(directory);
        return fault == null
                ? null
                : "jffi cannot load its native library from " + directory + ", which " + fault + "; point -D" + property
                        + " at another directory, or use JDK 22 or later, which unpacks nothing";
    }

    /** Tries what jffi does there. */
    private static @Nullable String ofDirectory(Path directory) {
        try {
            Path probe = Files.createTempFile(directory, "stampring", null);
            try {
                Files.write(probe, new byte[PROBE_LENGTH]);
                // The kernel denies execution on a noexec mount whatever the mode.
                return probe.toFile().setExecutable(true) && !Files.isExecutable(probe) ? "is mounted noexec" : null;
            } finally {
                Files.delete(probe);
            }
        } catch (NoSuchFileException e) {
            return "does not exist";
        } catch (AccessDeniedException e) {
            return "this user may not write to";
        } catch (IOException e) {
            String reason = e instanceof FileSystemException failure ? failure.getReason() : e.getMessage();
            return "cannot be written to (" + reason + ")";
        }
    }

    private static String moduleOf(Class<?> type) {
        return Objects.requireNonNullElse(type.getModule().getName(), "ALL-UNNAMED");
    }

    private static @Nullable Class<?> find(String name) {
        try {
            return Class.forName(name, false, LoadErrors.class.getClassLoader());
        } catch (ClassNotFoundException absent) {
            return null;
        }
    }
}
