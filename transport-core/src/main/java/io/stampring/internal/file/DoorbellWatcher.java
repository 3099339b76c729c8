package io.stampring.internal.file;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.internal.os.Memory;
import io.stampring.internal.os.Platform;
import io.stampring.internal.os.WaitList;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A helper thread that sleeps in the kernel for those who must not: virtual threads and event loops. It takes as many
 * doorbells as one system call can, less a word of its own, or else just one. It ends when it has none left.
 *
 * <p>It only stands in for the futex. The sleeper still raises the flag and looks for a change itself, and joins a
 * group only if, under the lock, the generation is still the one that it announced. The watcher reads each generation
 * under the same lock, and then sleeps on that value. So a later ring either ends that sleep or keeps it from starting,
 * and joining a group that exists takes no system call.
 */
final class DoorbellWatcher {
    /**
     * Guards every watcher, group and {@link WakeRequest}. Nobody parks while holding it, so it pins no carrier for
     * long.
     */
    static final Object LOCK = new Object();

    /** How often it runs the probes that are due, and drops the doorbells that nobody waits on. */
    private static final long TICK_NANOS = MILLISECONDS.toNanos(150);

    private static final Map<Object, Group> GROUPS = new HashMap<>();
    private static final List<DoorbellWatcher> RUNNING = new ArrayList<>();

    private final Platform platform = Platform.current();
    private final boolean vectored = platform.mostWords() > 1;
    private final WaitList words = new WaitList(platform.mostWords());
    private final List<Group> groups = new ArrayList<>();
    private final List<Runnable> due = new ArrayList<>();
    private final Thread thread = Threads.helper("stampring-watcher", this::run);
    private long nextTick = System.nanoTime() + TICK_NANOS;
    /** Odd from the choice of the words to the end of the sleep on them. Only the watcher's thread writes it. */
    private volatile long phase;

    /** All who wait on one doorbell. It outlasts them by a tick or two, since they mostly come back. */
    static final class Group {
        private final Object key;
        private final DoorbellWatcher watcher;
        private final List<WakeRequest> waiting = new ArrayList<>();
        /** The member, past or present, whose mapping and probe serve them all. */
        private WakeRequest source;

        private int generation;
        private long lastProbe;
        private boolean used;

        private Group(Object key, DoorbellWatcher watcher, WakeRequest first) {
            this.key = key;
            this.watcher = watcher;
            source = first;
            generation = first.generation;
            lastProbe = System.nanoTime() - first.probe.intervalNanos();
        }

        /** The last member takes its place, so a loop that removes must run backwards. */
        void remove(WakeRequest request) {
            WakeRequest last = waiting.remove(waiting.size() - 1);
            if (request.index < waiting.size()) {
                last.index = request.index;
                waiting.set(last.index, last);
            }
        }
    }

    private DoorbellWatcher() {}

    /** Under the lock. */
    static Group add(Object key, WakeRequest request) {
        Group group = GROUPS.get(key);
        if (group == null) {
            DoorbellWatcher watcher = withRoom();
            group = new Group(key, watcher, request);
            GROUPS.put(key, group);
            watcher.groups.add(group);
            if (watcher.vectored) {
                watcher.refreshWords();
            }
        }
        request.index = group.waiting.size();
        group.waiting.add(request);
        group.used = true;
        return group;
    }

    /** Stops using the mapping of a request that has closed, and ends a watcher that has nothing else to do. */
    @SuppressWarnings("ThreadPriorityCheck") // the yield only lets the watcher run sooner
    static void release(Object key, WakeRequest closed) {
        DoorbellWatcher watcher;
        long phase;
        boolean ending;
        synchronized (LOCK) {
            Group group = GROUPS.get(key);
            if (group == null || !group.source.equals(closed)) {
                return;
            }
            watcher = group.watcher;
            if (group.waiting.isEmpty()) {
                watcher.drop(group);
            } else {
                group.source = group.waiting.get(0);
            }
            if (watcher.vectored) {
                watcher.refreshWords();
            }
            phase = watcher.phase;
            ending = watcher.groups.isEmpty();
        }
        while (!watcher.vectored && phase % 2 == 1 && watcher.phase == phase) {
            watcher.platform.wake(closed.word); // other sleepers take it for a spurious wake-up
            Thread.yield();
        }
        if (ending) {
            Threads.join(watcher.thread);
        }
    }

    private static DoorbellWatcher withRoom() {
        for (DoorbellWatcher watcher : RUNNING) {
            if (watcher.groups.size() < watcher.platform.mostWords() - 1) {
                return watcher;
            }
        }
        DoorbellWatcher watcher = new DoorbellWatcher();
        watcher.thread.start();
        RUNNING.add(watcher);
        return watcher;
    }

    /** Makes it choose its words again. */
    private void refreshWords() {
        Memory.putIntOpaque(words.spareWord(), Memory.getIntOpaque(words.spareWord()) + 1);
        if (phase % 2 == 1) {
            platform.wake(words.spareWord());
        }
    }

    private void drop(Group group) {
        GROUPS.remove(group.key);
        groups.remove(group);
        if (groups.isEmpty()) {
            RUNNING.remove(this);
        }
    }

    private void run() {
        try {
            while (watchOnce()) {
                Thread.interrupted(); // a listener's executor may have left one, and it means nothing here
            }
        } catch (InternalError truncated) {
            abandon(); // the sleepers of the file that was cut short find that out, and the others get a new watcher
        } catch (RuntimeException | Error e) {
            abandon();
            throw e;
        }
    }

    /** Calls those whose doorbells have rung, or else sleeps. Returns false when there is nothing left to watch. */
    private boolean watchOnce() {
        long word = 0;
        int expected = 0;
        synchronized (LOCK) {
            if (!Sleeper.UNBOUNDED && System.nanoTime() - nextTick >= 0) {
                tick();
            }
            words.clear();
            words.add(words.spareWord(), Memory.getIntOpaque(words.spareWord()));
            for (int i = 0; i < groups.size(); i++) {
                Group group = groups.get(i);
                collectWoken(group);
                word = group.source.word;
                expected = group.generation;
                if (vectored) {
                    words.add(word, expected);
                }
            }
            if (due.isEmpty() && word != 0) {
                advancePhase();
            }
        }
        if (!due.isEmpty()) {
            callDue();
        } else if (word != 0) {
            sleep(word, expected);
        }
        return word != 0;
    }

    private void sleep(long word, int expected) {
        long nanos = Sleeper.UNBOUNDED ? Long.MAX_VALUE : Math.max(0, nextTick - System.nanoTime());
        try {
            if (vectored) {
                platform.sleepOnAny(words, nanos);
            } else {
                platform.sleep(word, expected, nanos, words);
            }
        } finally {
            advancePhase();
        }
    }

    private void advancePhase() {
        long next = phase + 1;
        phase = next;
    }

    private void collectWoken(Group group) {
        int generation = Memory.getIntOpaque(group.source.word); // a sleeper orders its own reads, in announce
        if (generation != group.generation) {
            group.generation = generation;
            for (int i = group.waiting.size() - 1; i >= 0; i--) {
                if (group.waiting.get(i).generation != generation) {
                    group.waiting.get(i).moveTo(due);
                }
            }
        }
    }

    private void tick() {
        long now = System.nanoTime();
        nextTick = now + TICK_NANOS;
        for (int i = groups.size() - 1; i >= 0; i--) {
            Group group = groups.get(i);
            if (!group.waiting.isEmpty()) {
                group.source = group.waiting.get(0); // lets go of a handle that its user may have dropped
                if (now - group.lastProbe >= group.source.probe.intervalNanos()) {
                    group.lastProbe = now;
                    report(group, group.source.probe.run(), now);
                }
            } else if (!group.used) {
                drop(group);
            }
            group.used = false;
        }
    }

    private void report(Group group, long result, long now) {
        for (int i = group.waiting.size() - 1; i >= 0; i--) {
            if (group.waiting.get(i).onProbed(result, now)) {
                group.waiting.get(i).moveTo(due);
            }
        }
    }

    private void abandon() {
        synchronized (LOCK) {
            for (Group group : List.copyOf(groups)) {
                List.copyOf(group.waiting).forEach(request -> request.moveTo(due));
                drop(group);
            }
            if (phase % 2 == 1) {
                advancePhase();
            }
        }
        callDue();
    }

    private void callDue() {
        while (!due.isEmpty()) {
            due.remove(due.size() - 1).run();
        }
    }
}
