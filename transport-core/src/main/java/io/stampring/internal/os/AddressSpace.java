package io.stampring.internal.os;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.lang.ref.Cleaner;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Counts the address ranges that only a garbage collection can give back, and asks for one before they run out.
 *
 * <p>A close cannot free a range, since another thread or a stale buffer may still touch it. The collector cannot see
 * how much it costs, and on a large heap may not run for hours. So, as the JDK does for direct buffers, an open asks
 * for a collection: when the ranges taken since the last one fill half of what {@code ulimit -v} had left, or a quarter
 * of the mappings that Linux allows by default. Thread-safe.
 */
final class AddressSpace {
    private static final long MOST_RANGES = 16_384;
    private static final long NEGLIGIBLE_BYTES = 32L << 20;
    private static final long QUIET_NANOS = MILLISECONDS.toNanos(20);
    private static final int MOST_WAITS = 50;

    private static final Tally BYTES = new Tally();
    private static final Tally RANGES = new Tally();

    /** An amount, and how far it has grown beyond its lowest since the last collection. */
    private static final class Tally {
        final AtomicLong total = new AtomicLong();
        final AtomicLong growth = new AtomicLong();

        void add(long amount) {
            total.addAndGet(amount);
            growth.updateAndGet(grown -> Math.max(0, grown + amount));
        }
    }

    private AddressSpace() {}

    /**
     * Counts a range until {@code release} has run, which is once its owner is unreachable or the result is cleaned.
     */
    static Cleaner.Cleanable track(Object owner, long length, Runnable release) {
        BYTES.add(length);
        RANGES.add(1);
        return Cleanup.register(owner, () -> {
            release.run();
            BYTES.add(-length);
            RANGES.add(-1);
        });
    }

    /** Before taking a range of this length. */
    static void makeRoom(long length) {
        long grown = BYTES.growth.get();
        if (RANGES.growth.get() > MOST_RANGES || (grown > NEGLIGIBLE_BYTES && grown > room() - length)) {
            collect();
        }
    }

    /** Asks for a collection, and waits up to a second for ranges to stop coming back. */
    static void collect() {
        System.gc();
        boolean interrupted = Thread.interrupted();
        long before = -1;
        for (int wait = 0; wait < MOST_WAITS && RANGES.total.get() != before; wait++) {
            before = RANGES.total.get();
            LockSupport.parkNanos(QUIET_NANOS);
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        BYTES.growth.set(0);
        RANGES.growth.set(0);
    }

    /** What to do about a range that was refused. */
    static String cure() {
        long room = room();
        return room == Long.MAX_VALUE
                ? "close some files, or raise vm.max_map_count if /proc/PID/maps has that many lines"
                : "only " + room + " bytes of address space are left, so raise `ulimit -v` (LimitAS in systemd)";
    }

    /** The bytes that this process may still map, or {@code Long.MAX_VALUE} if no limit is known. */
    private static long room() {
        try {
            long limit = number("/proc/self/limits", "Max address space");
            return Math.max(0, limit - 1024 * number("/proc/self/status", "VmSize:"));
        } catch (IOException | NumberFormatException unlimitedOrNotLinux) {
            return Long.MAX_VALUE;
        }
    }

    private static long number(String file, String label) throws IOException {
        for (String line : Files.readAllLines(Path.of(file), ISO_8859_1)) {
            if (line.startsWith(label)) {
                return Long.parseLong(line.substring(label.length()).trim().split(" ", 2)[0]);
            }
        }
        throw new IOException(file + " has no " + label);
    }
}
