package io.stampring.cli.internal.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** Undoes what the JVM does to UTF-8 arguments under the C locale, which is to replace every byte above 127. */
public final class Arguments {
    private Arguments() {}

    public static String[] asTyped(String[] decoded) {
        if (String.join("", decoded).indexOf('\uFFFD') < 0) {
            return decoded;
        }
        try {
            String[] all = new String(Files.readAllBytes(Path.of("/proc/self/cmdline")), UTF_8).split("\0", -1);
            int end = all.length - 1;
            String[] typed = Arrays.copyOfRange(all, Math.max(0, end - decoded.length), end);
            return ascii(typed).equals(ascii(decoded)) ? typed : decoded; // they differ after `java @file`
        } catch (IOException noProcFileSystem) {
            return decoded;
        }
    }

    private static String ascii(String[] arguments) {
        return String.join("\0", arguments).replaceAll("\\P{ASCII}", "");
    }
}
