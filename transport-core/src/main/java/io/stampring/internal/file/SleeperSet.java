package io.stampring.internal.file;

import io.stampring.internal.os.Platform;
import io.stampring.internal.os.WaitList;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One thread's sleep on many doorbells. A platform thread sleeps in the kernel if one system call takes them all. Any
 * other parks, and leaves the doorbells to {@link DoorbellWatcher}s. One thread at a time.
 */
public final class SleeperSet {
    private final List<Sleeper> sleepers = new ArrayList<>();
    private final Runnable unpark = this::unpark;
    private @Nullable WaitList words;
    private volatile @Nullable Thread parked;

    public void clear() {
        sleepers.clear();
    }

    /** Adds one that has announced itself, and found no change after that. */
    public void add(Sleeper sleeper) {
        sleepers.add(sleeper);
    }

    /** Sleeps until one of them is woken, or for a while. */
    public void sleep(long remainingNanos) {
        Platform platform = Platform.current();
        if (sleepers.isEmpty() || Threads.isVirtual() || sleepers.size() > platform.mostWords()) {
            park(remainingNanos);
        } else if (sleepers.size() == 1) {
            sleepers.get(0).sleep(remainingNanos);
        } else {
            sleepInKernel(platform, remainingNanos);
        }
    }

    private void sleepInKernel(Platform platform, long remainingNanos) {
        if (words == null) {
            words = new WaitList(platform.mostWords());
        }
        words.clear();
        long nanos = remainingNanos;
        try {
            for (int i = 0; i < sleepers.size(); i++) {
                if (!sleepers.get(i).enter(words)) {
                    return;
                }
                nanos = Math.min(nanos, sleepers.get(i).step());
            }
            platform.sleepOnAny(words, nanos);
        } finally {
            for (int i = 0; i < sleepers.size(); i++) {
                sleepers.get(i).leave();
            }
        }
    }

    private void park(long remainingNanos) {
        long nanos = remainingNanos;
        parked = Thread.currentThread();
        try {
            for (int i = 0; i < sleepers.size(); i++) {
                if (!sleepers.get(i).watch(unpark)) {
                    return;
                }
                nanos = Math.min(nanos, sleepers.get(i).watchedStep());
            }
            for (int i = 0; i < sleepers.size(); i++) {
                if (!sleepers.get(i).isWatched()) {
                    return; // its unpark may have been used up since
                }
            }
            LockSupport.parkNanos(nanos);
        } finally {
            parked = null;
            for (int i = 0; i < sleepers.size(); i++) {
                sleepers.get(i).cancel();
            }
        }
    }

    private void unpark() {
        LockSupport.unpark(parked);
    }
}
