package io.stampring.cli.internal.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;

/** Everything that is not data: errors, notes, and one line of progress that the others push aside. Thread-safe. */
public final class Stderr {
    private static final PrintStream STREAM = new PrintStream(new FileOutputStream(FileDescriptor.err), false, UTF_8);
    private static final boolean TERMINAL = Terminal.isAt(2);
    private static final String ERASE_LINE = "\r\u001b[K";
    private static final int PROGRESS_WIDTH = 79;

    private static boolean progressShown;

    private Stderr() {}

    public static boolean isTerminal() {
        return TERMINAL;
    }

    public static void say(String message) {
        line("stampring: " + message);
    }

    /** Says what a person wants to know and a log does not. */
    public static void chat(String message) {
        if (TERMINAL) {
            say(message);
        }
    }

    public static synchronized void line(String text) {
        write(Terminal.escape(text) + "\n", false);
    }

    /** Shows a line until the next one. "" removes it. */
    public static synchronized void progress(String text) {
        if (TERMINAL) {
            String line = Terminal.escape(text);
            write(line.substring(0, Math.min(line.length(), PROGRESS_WIDTH)), !text.isEmpty());
        }
    }

    /** Lets the progress line stay. */
    public static synchronized void keepProgress() {
        STREAM.print(progressShown ? "\n" : "");
        progressShown = false;
    }

    private static void write(String text, boolean isProgress) {
        STREAM.print(progressShown ? ERASE_LINE + text : text);
        progressShown = isProgress;
    }
}
