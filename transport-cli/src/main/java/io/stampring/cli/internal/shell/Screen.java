package io.stampring.cli.internal.shell;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A whole terminal to draw on, which closing leaves as it was found. Its size and its keys come through {@code stty}.
 * Without that, it is 80 by 24 and hears no key. One thread.
 */
public final class Screen implements AutoCloseable {
    /** The alternate screen, with no cursor, and no wrapping of characters that are wider than we count them. */
    private static final String ENTER = "\u001b[?1049h\u001b[?25l\u001b[?7l";

    private static final String LEAVE = "\u001b[?7h\u001b[?25h\u001b[?1049l";
    private static final File DEVICE = new File("/dev/tty");
    private static final Pattern SIZE = Pattern.compile("([1-9]\\d{0,4}) ([1-9]\\d{0,4})");
    private static final long KEY_POLL_NANOS = MILLISECONDS.toNanos(50);
    private static final long MEASURE_NANOS = MILLISECONDS.toNanos(900);

    private final Stdout out;
    /** The terminal's settings as they were found, or "" if they are left alone. */
    private final String settings;

    private int rows = 24;
    private int columns = 80;
    private long measured;

    public Screen(Stdout out) {
        this.out = out;
        measure();
        settings = isInBackground() ? "" : stty("-g");
        out.print(ENTER);
        if (!settings.isEmpty()) { // Ctrl-Z and Ctrl-\ would leave the terminal as we have set it
            stty("-icanon", "-echo", "min", "1", "time", "0", "susp", "undef", "quit", "undef");
        }
    }

    public int rows() {
        return rows;
    }

    public int columns() {
        return columns;
    }

    /** Replaces what is shown. The lines must fit, and there must be one. */
    public void draw(List<String> lines) {
        StringBuilder text = new StringBuilder("\u001b[H");
        lines.subList(0, lines.size() - 1)
                .forEach(line -> text.append("\u001b[K").append(line).append('\n'));
        out.print(text + "\u001b[J" + lines.get(lines.size() - 1));
    }

    /** Returns true as soon as {@code q} is pressed. Returns false after the time, or when the size has changed. */
    public boolean awaitQuit(Duration time) throws InterruptedException {
        long start = System.nanoTime();
        for (long left = time.toNanos(); left > 0; left = time.toNanos() - (System.nanoTime() - start)) {
            NANOSECONDS.sleep(Math.min(left, KEY_POLL_NANOS));
            if (typed().chars().anyMatch(key -> key == 'q' || key == 'Q')) {
                return true;
            }
            if (System.nanoTime() - measured > MEASURE_NANOS && measure()) {
                return false;
            }
        }
        return false;
    }

    public boolean hearsKeys() {
        return !settings.isEmpty();
    }

    @Override
    public void close() {
        if (hearsKeys()) {
            stty(settings);
        }
        out.print(LEAVE);
    }

    /** Returns whether the size has changed. */
    private boolean measure() {
        measured = System.nanoTime();
        Matcher size = SIZE.matcher(stty("size"));
        if (!size.matches() || size.group().equals(rows + " " + columns)) {
            return false;
        }
        rows = Integer.parseInt(size.group(1));
        columns = Integer.parseInt(size.group(2));
        return true;
    }

    private String typed() {
        if (!hearsKeys()) {
            return "";
        }
        try (InputStream keys = new FileInputStream(DEVICE)) {
            byte[] waiting = new byte[keys.available()];
            return new String(waiting, 0, Math.max(0, keys.read(waiting)), US_ASCII);
        } catch (IOException hungUp) {
            return ""; // the next frame cannot be written, and that ends the command
        }
    }

    /** A background job, such as {@code timeout} makes, is stopped if it sets or reads its terminal. */
    private static boolean isInBackground() {
        try {
            String stat = Files.readString(Path.of("/proc/self/stat"));
            String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
            return !fields[2].equals(fields[5]); // our process group, and the terminal's
        } catch (IOException noProcFileSystem) {
            return false;
        }
    }

    /** Returns what it printed, or "" if it failed. An interrupt does not cut it short. */
    private static String stty(String... arguments) {
        try {
            Process stty = new ProcessBuilder(Stream.concat(Stream.of("stty"), Stream.of(arguments))
                            .toList())
                    .redirectInput(DEVICE)
                    .redirectError(ProcessBuilder.Redirect.DISCARD)
                    .start();
            try (InputStream output = stty.getInputStream()) {
                String text = new String(output.readAllBytes(), US_ASCII).strip();
                return stty.onExit().join().exitValue() == 0 ? text : "";
            }
        } catch (IOException noSttyOrNoTerminal) {
            return "";
        }
    }
}
