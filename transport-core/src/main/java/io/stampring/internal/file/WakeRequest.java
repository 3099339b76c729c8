package io.stampring.internal.file;

import static io.stampring.internal.layout.DoorbellLayout.GENERATION_OFFSET;

import io.stampring.internal.os.Memory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One {@link Sleeper}'s request to be called, once, when its doorbell rings. Thread-safe, by {@link
 * DoorbellWatcher#LOCK}. No listener runs under that lock.
 */
final class WakeRequest {
    static final long NO_TIMER = Long.MAX_VALUE;

    /** Longer than any sleeper's own interval between probes. */
    private static final long ALERT_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** The address of the futex word. It stays valid while this object is reachable and not closed. */
    final long word;

    final Probe probe;
    int generation;
    /** Its place in the list of the group that it waits in. */
    int index;

    private final MappedFile file;
    private @Nullable Object key;
    private DoorbellWatcher.@Nullable Group group;
    private @Nullable Future<?> timer;
    private long lastResult = Probe.NO_FAILURE;
    private boolean timed;
    private boolean closed;
    private volatile @Nullable Runnable listener;
    private volatile long alertUntil = System.nanoTime();
    private volatile long lastCleanProbe = alertUntil;

    /** The same for every mapping of one doorbell. The path is part of it, since a probe may ask about the name. */
    private record Key(Object inode, Path path, long offset) {}

    WakeRequest(MappedFile file, long doorbell, Probe probe) {
        this.file = file;
        this.probe = probe;
        word = doorbell + GENERATION_OFFSET;
    }

    /**
     * Returns false, and will call nobody, if the doorbell has rung since that generation or this is closed.
     *
     * @param wakeable false if nobody will ring, so that only the timer or a close calls the listener
     */
    boolean start(int announced, boolean wakeable, long timerNanos, Runnable onDoorbell) {
        Object doorbell = wakeable ? key() : null;
        synchronized (DoorbellWatcher.LOCK) {
            if (closed || (wakeable && Memory.getIntOpaque(word) != announced)) {
                return false;
            }
            generation = announced;
            if (doorbell != null) {
                group = DoorbellWatcher.add(doorbell, this);
            }
            listener = onDoorbell;
            if (timerNanos != NO_TIMER) {
                timed = true;
                timer = Timers.schedule(this::fire, timerNanos);
            }
            return true;
        }
    }

    boolean isPending() {
        return listener != null;
    }

    /** Withdraws the request, and returns its listener unless that has been taken already. */
    @Nullable
    Runnable cancel() {
        if (listener == null) {
            return null;
        }
        synchronized (DoorbellWatcher.LOCK) {
            Runnable taken = listener;
            if (group != null) {
                group.remove(this);
                group = null;
            }
            if (timer != null) {
                timer.cancel(false);
                timer = null;
            }
            listener = null;
            return taken;
        }
    }

    /** Under the lock: withdraws the request, and leaves the call to the owner of the list. */
    void moveTo(List<Runnable> due) {
        Runnable taken = cancel();
        if (taken != null) {
            due.add(taken);
        }
    }

    /** Under the lock. Returns whether the result differs from the last one, so that the sleeper must look. */
    boolean onProbed(long result, long now) {
        boolean changed = result != lastResult;
        lastResult = result;
        if (changed) {
            alertUntil = now + ALERT_NANOS;
        } else if (result == Probe.NO_FAILURE) {
            lastCleanProbe = now;
        }
        return changed;
    }

    /** Whether a probe has found something so lately that the sleeper's own may not have been due yet. */
    boolean isAlert(long now) {
        return now - alertUntil < 0;
    }

    long lastCleanProbe() {
        return lastCleanProbe;
    }

    /** Calls a listener that is pending. Once this returns, no helper thread touches the mapping or the file. */
    void close() {
        Object doorbell;
        Runnable taken;
        boolean usedTimer;
        synchronized (DoorbellWatcher.LOCK) {
            closed = true;
            taken = cancel();
            doorbell = key;
            usedTimer = timed;
        }
        if (doorbell != null) {
            DoorbellWatcher.release(doorbell, this);
        }
        if (usedTimer) {
            Timers.stopIfIdle();
        }
        if (taken != null) {
            taken.run();
        }
    }

    private void fire() {
        Runnable taken = cancel();
        if (taken != null) {
            taken.run();
        }
    }

    private Object key() {
        if (key == null) {
            key = new Key(inode(file.shared()), file.shared().path(), word - file.address(0));
        }
        return key;
    }

    /** A file that has lost its name is equal to no other, and so is watched on its own. */
    private static Object inode(SharedFile shared) {
        try {
            Object inode = Files.readAttributes(shared.path(), BasicFileAttributes.class)
                    .fileKey();
            return inode == null || shared.isUnlinked() ? new Object() : inode;
        } catch (IOException e) {
            return new Object();
        }
    }
}
