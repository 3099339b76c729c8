package io.stampring.internal.file;

import static io.stampring.internal.layout.DoorbellLayout.FLAG_OFFSET;
import static io.stampring.internal.layout.DoorbellLayout.GENERATION_OFFSET;
import static io.stampring.internal.layout.DoorbellLayout.MODE_FENCED;
import static io.stampring.internal.layout.DoorbellLayout.MODE_MUTE;
import static io.stampring.internal.layout.DoorbellLayout.MODE_OFFSET;
import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.internal.os.Memory;
import io.stampring.internal.os.Platform;
import io.stampring.internal.os.WaitList;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The sleeping half of a doorbell; {@link Notifier} argues why no wake-up is lost. The caller runs {@link #announce},
 * <em>looks for a change again</em>, and only then calls {@link #sleep}. One thread at a time, but for {@link #close}.
 *
 * <p>A platform thread sleeps on the futex. A virtual thread would keep its carrier there, so it parks, and a {@link
 * DoorbellWatcher} sleeps and probes for it.
 */
public final class Sleeper {
    /** Nobody rings for a death or an interrupt, so no sleep in the kernel is longer. No delivery depends on it. */
    public static final long BOUND_NANOS = MILLISECONDS.toNanos(40);

    /** Tests switch the bound off, so that a lost wake-up is a hang. */
    static final boolean UNBOUNDED = Boolean.getBoolean("stampring.test.unboundedSleeps");

    /** A watched sleeper wakes this often, for damage that only it can see, such as a slot that never completes. */
    private static final long WATCHED_BOUND_NANOS = SECONDS.toNanos(10);

    private static final long SHORTEST_POLL_NANOS = MICROSECONDS.toNanos(20);
    private static final long LONGEST_POLL_NANOS = MILLISECONDS.toNanos(10);

    private final Platform platform = Platform.current();
    private final long doorbell;
    private final boolean wakeable;
    private final WaitList scratch = new WaitList(0);
    private final WakeRequest request;
    private final Runnable unpark = this::unpark;
    private int generation;
    private int mode;
    private long lastProgress = Long.MIN_VALUE;
    private long idleSince;
    private long idleNanos;
    private boolean polling;

    // The generation of the last watched sleep, and when the first and the last such sleep in it began.
    private long watchedGeneration = Long.MIN_VALUE;
    private long firstWatched;
    private long lastWatched;
    private boolean flagIsOld;

    private volatile @Nullable Thread parked;
    private volatile boolean sleeping;
    private volatile boolean closed;

    /** Unless the file is writable the sleeper cannot ask to be woken, and polls. */
    public Sleeper(MappedFile file, long doorbell, Probe probe) {
        this.doorbell = doorbell;
        wakeable = file.isWritable() && platform.canWake();
        request = new WakeRequest(file, doorbell, probe);
    }

    public void announce() {
        generation = Memory.getIntAcquire(doorbell + GENERATION_OFFSET); // pairs with the release in Notifier.wake
        mode = MODE_MUTE;
        polling = false;
        if (wakeable) {
            Memory.putIntOpaque(doorbell + FLAG_OFFSET, 1);
            Memory.fullFence(); // flag before mode and change; pairs with the fence in Notifier.wakeIfWanted
            mode = Memory.getIntOpaque(doorbell + MODE_OFFSET);
        }
    }

    /** Says how long the caller has seen no change; polling adds at most an eighth to that. */
    public Sleeper idleFor(long nanos) {
        idleNanos = nanos;
        return this;
    }

    /** The same, since {@code progress} last changed, so that a caller with short timeouts settles down too. */
    public Sleeper idleAt(long progress) {
        long now = System.nanoTime();
        if (progress != lastProgress) {
            lastProgress = progress;
            idleSince = now;
        }
        return idleFor(now - idleSince);
    }

    /**
     * Says that nobody will ring for what the caller now waits for. It needs no {@link #announce}, and holds until the
     * next.
     */
    public Sleeper polling() {
        polling = true;
        return this;
    }

    /** Sleeps until woken, or for a while. */
    public void sleep(long remainingNanos) {
        if (polling || Threads.isVirtual()) {
            park(remainingNanos);
            return;
        }
        sleeping = true; // volatile store then volatile load; close does the same the other way round
        try {
            if (!closed) {
                platform.sleep(doorbell + GENERATION_OFFSET, generation, Math.min(remainingNanos, step()), scratch);
            }
        } finally {
            sleeping = false;
        }
    }

    /**
     * In place of {@link #sleep}: has the listener called once, on any thread, when that would have returned. It must
     * not block or throw. Returns false, and never calls it, if that is now.
     */
    public boolean listen(Runnable listener) {
        noteWatched();
        return request.start(generation, willBeWoken(), watchedStep(), listener);
    }

    /** Withdraws a listener, unless it is being called already. */
    public void cancel() {
        request.cancel();
    }

    /** When a watcher last ran the probe for this sleeper and found no failure, which saves it a probe of its own. */
    public long lastCleanProbe() {
        return request.lastCleanProbe();
    }

    /** From any thread, while the doorbell is still mapped: ends a sleep, and all later ones. */
    public void close() {
        closed = true;
        request.close();
        while (sleeping && platform.canWake()) {
            platform.wake(doorbell + GENERATION_OFFSET); // other sleepers take it for a spurious wake-up
            Thread.yield();
        }
    }

    /** How long to pause between two looks at something that nobody will ring for. */
    public static long pollStep(long idleNanos) {
        return Math.min(Math.max(idleNanos / 8, SHORTEST_POLL_NANOS), LONGEST_POLL_NANOS);
    }

    /** Begins a sleep that the caller makes on many words, and ends with {@link #leave}. False if closed. */
    boolean enter(WaitList words) {
        if (polling) {
            words.add(words.spareWord(), 0);
        } else {
            words.add(doorbell + GENERATION_OFFSET, generation);
        }
        sleeping = true; // as in sleep
        return !closed;
    }

    void leave() {
        sleeping = false;
    }

    /** As {@link #listen}, for a caller that parks, and so keeps the time itself. */
    boolean watch(Runnable listener) {
        noteWatched();
        return request.start(generation, willBeWoken(), WakeRequest.NO_TIMER, listener);
    }

    boolean isWatched() {
        return request.isPending();
    }

    /** The longest sleep in the kernel. */
    long step() {
        if (!willBeWoken()) {
            return pollStep(idleNanos);
        }
        if (mode == MODE_FENCED) {
            return UNBOUNDED ? Long.MAX_VALUE : BOUND_NANOS;
        }
        // An unfenced notifier can only miss a flag that is new, so after a while these steps may grow to the bound.
        return idleNanos > 8 * BOUND_NANOS ? BOUND_NANOS : pollStep(idleNanos);
    }

    /** The longest sleep while a watcher looks out for deaths. An interrupt needs no look: it ends a park. */
    long watchedStep() {
        if (!willBeWoken() || (mode != MODE_FENCED && !flagIsOld) || request.isAlert(lastWatched)) {
            return step();
        }
        return UNBOUNDED ? Long.MAX_VALUE : WATCHED_BOUND_NANOS;
    }

    private boolean willBeWoken() {
        return mode != MODE_MUTE && !polling;
    }

    /**
     * The flag stays up for as long as the generation stays. If it had been up for the bound when the last sleep began,
     * then the look since has seen all that an unfenced notifier stored without seeing it.
     */
    private void noteWatched() {
        long now = System.nanoTime();
        if (watchedGeneration != generation) {
            watchedGeneration = generation;
            firstWatched = now;
            lastWatched = now;
        }
        flagIsOld = lastWatched - firstWatched >= BOUND_NANOS;
        lastWatched = now;
    }

    private void park(long remainingNanos) {
        parked = Thread.currentThread();
        try {
            if (watch(unpark)) {
                long nanos = Math.min(remainingNanos, watchedStep());
                if (nanos <= BOUND_NANOS) {
                    LockSupport.parkNanos(nanos);
                } else {
                    Threads.parkWithSlack(nanos);
                }
            }
        } finally {
            parked = null;
            cancel();
        }
    }

    private void unpark() {
        LockSupport.unpark(parked);
    }
}
