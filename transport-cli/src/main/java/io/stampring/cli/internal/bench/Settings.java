package io.stampring.cli.internal.bench;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.nio.file.Files;
import java.nio.file.Path;

/** A worker's settings, from the system properties {@code bench.*}. Constants, so that they cost nothing in a loop. */
public final class Settings {
    public static final Path DIRECTORY = Path.of(text("directory", "."));
    public static final int SIZE = number("size", 32);
    public static final int BATCH = number("batch", 1);
    public static final boolean CLAIM = number("claim", 0) != 0;
    public static final int RECEIVERS = number("receivers", 1);
    public static final int THREADS = number("threads", 1);
    public static final boolean BLOCKING = number("blocking", 0) != 0;
    public static final boolean LOSSY = number("lossy", 0) != 0;
    public static final long WARM_UP_NANOS = MILLISECONDS.toNanos(number("warmUpMillis", 800));
    public static final long MEASURE_NANOS = MILLISECONDS.toNanos(number("measureMillis", 60));
    public static final int POLL_LIMIT = 256;

    private static final boolean CROWDED =
            RECEIVERS + THREADS > Runtime.getRuntime().availableProcessors();

    private Settings() {}

    public static int number(String name, int fallback) {
        return Integer.getInteger("bench." + name, fallback);
    }

    public static String text(String name, String fallback) {
        return System.getProperty("bench." + name, fallback);
    }

    /** Spins, unless another process needs the core. */
    public static void idle() {
        if (CROWDED) {
            Thread.yield();
        } else {
            Thread.onSpinWait();
        }
    }

    public static Path awaitFile(String name) throws InterruptedException {
        Path path = DIRECTORY.resolve(name);
        while (!Files.exists(path)) {
            Thread.sleep(5);
        }
        return path;
    }
}
