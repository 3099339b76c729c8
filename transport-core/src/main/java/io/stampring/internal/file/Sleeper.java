package io.stampring.internal.file;

import static io.stampring.internal.layout.DoorbellLayout.FLAG_OFFSET;
import static io.stampring.internal.layout.DoorbellLayout.GENERATION_OFFSET;
import static io.stampring.internal.layout.DoorbellLayout.MODE_FENCED;
import static io.stampring.internal.layout.DoorbellLayout.MODE_MUTE;
import static io.stampring.internal.layout.DoorbellLayout.MODE_OFFSET;
import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.internal.os.Memory;
import io.stampring.internal.os.Platform;

/**
 * The sleeping half of a doorbell; {@link Notifier} argues why no wake-up is lost. The caller runs {@link #announce},
 * <em>looks for news again</em>, and only then calls {@link #sleep}. One thread at a time, but for {@link #close}.
 */
public final class Sleeper {
    /** Nobody rings for a death or an interrupt, so no sleep is longer than this. No delivery depends on it. */
    public static final long BOUND_NANOS = MILLISECONDS.toNanos(40);

    /** Tests switch the bound off, so that a lost wake-up is a hang. */
    private static final boolean UNBOUNDED = Boolean.getBoolean("stampring.test.unboundedSleeps");

    private static final long SHORTEST_POLL_NANOS = MICROSECONDS.toNanos(20);
    private static final long LONGEST_POLL_NANOS = MILLISECONDS.toNanos(10);

    private final Platform platform = Platform.current();
    private final long doorbell;
    private final boolean wakeable;
    private int generation;
    private int mode;
    private long lastProgress = Long.MIN_VALUE;
    private long idleSince;
    private volatile boolean sleeping;
    private volatile boolean closed;

    /** Unless the doorbell is writable the sleeper cannot ask to be woken, and polls. */
    public Sleeper(long doorbell, boolean writable) {
        this.doorbell = doorbell;
        wakeable = writable && platform.canWake();
    }

    public void announce() {
        generation = Memory.getIntAcquire(doorbell + GENERATION_OFFSET); // pairs with the release in Notifier.wake
        mode = MODE_MUTE;
        if (wakeable) {
            Memory.putIntOpaque(doorbell + FLAG_OFFSET, 1);
            Memory.fullFence(); // flag before mode and news; pairs with the fence in Notifier.wakeIfWanted
            mode = Memory.getIntOpaque(doorbell + MODE_OFFSET);
        }
    }

    /**
     * Sleeps until woken, or for a while.
     *
     * @param idleNanos how long the caller has been without news; polling adds at most an eighth to that
     */
    public void sleep(long idleNanos, long remainingNanos) {
        sleeping = true; // volatile store then volatile load; close does the same the other way round
        try {
            if (!closed) {
                platform.sleep(doorbell + GENERATION_OFFSET, generation, Math.min(remainingNanos, step(idleNanos)));
            }
        } finally {
            sleeping = false;
        }
    }

    /** The same, idle since {@code progress} last changed, so that a caller with short timeouts settles down too. */
    public void sleepAt(long progress, long remainingNanos) {
        long now = System.nanoTime();
        if (progress != lastProgress) {
            lastProgress = progress;
            idleSince = now;
        }
        sleep(now - idleSince, remainingNanos);
    }

    /** From any thread, while the doorbell is still mapped: returns once the sleeper is awake, for good. */
    public void close() {
        closed = true;
        while (sleeping && platform.canWake()) {
            platform.wake(doorbell + GENERATION_OFFSET); // other sleepers take it for a spurious wake-up
            Thread.yield();
        }
    }

    /** How long to pause between two looks at something that nobody will ring for. */
    public static long pollStep(long idleNanos) {
        return Math.min(Math.max(idleNanos / 8, SHORTEST_POLL_NANOS), LONGEST_POLL_NANOS);
    }

    private long step(long idleNanos) {
        if (mode == MODE_FENCED) {
            return UNBOUNDED ? Long.MAX_VALUE : BOUND_NANOS;
        }
        // An unfenced notifier can only miss a flag that is new, so after a while these steps may grow to the bound.
        return mode != MODE_MUTE && idleNanos > 8 * BOUND_NANOS ? BOUND_NANOS : pollStep(idleNanos);
    }
}
