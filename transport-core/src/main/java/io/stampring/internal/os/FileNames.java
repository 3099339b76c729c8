package io.stampring.internal.os;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;

/** Makes a path name the same file to the JDK and to the kernel, whatever the working directory and the locale. */
public final class FileNames {
    /** What the JDK puts for a byte that the locale's character set lacks. */
    private static final char UNDECODABLE = 0xFFFD;

    private FileNames() {}

    /** The absolute path, as {@code java.nio.file} understands it. Symbolic links stay. */
    public static Path resolve(Path path) {
        if (!path.getFileSystem().equals(FileSystems.getDefault())) {
            throw new IllegalArgumentException(
                    path.toUri() + " is not a file of the operating system, so it cannot be shared; use one that is");
        }
        if (!path.isAbsolute() && System.getProperty("user.dir", "").indexOf(UNDECODABLE) >= 0) {
            try {
                // The JDK has lost the working directory's name, and would resolve against one that does not exist.
                return Files.readSymbolicLink(Path.of("/proc/self/cwd")).resolve(path);
            } catch (IOException notLinux) {
                return path.toAbsolutePath();
            }
        }
        return path.toAbsolutePath();
    }

    /** The absolute path with its symbolic links followed, as far as it exists. */
    public static Path real(Path path) {
        Path resolved = resolve(path);
        try {
            return resolved.toRealPath();
        } catch (IOException missing) {
            return resolved;
        }
    }

    /** Whether the path survives being a string, as {@code java.io} needs. */
    public static boolean isText(Path path) {
        return path.toString().indexOf(UNDECODABLE) < 0;
    }

    /** The absolute path's own bytes, and a zero. Its URI keeps them all, which its string may not. */
    static byte[] terminated(Path path) {
        String escaped = path.toUri().getRawPath();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        int at = 0;
        while (at < escaped.length()) {
            boolean isEscape = escaped.charAt(at) == '%';
            bytes.write(isEscape ? HexFormat.fromHexDigits(escaped, at + 1, at + 3) : escaped.charAt(at));
            at += isEscape ? 3 : 1;
        }
        bytes.write(0);
        return bytes.toByteArray();
    }
}
