package io.stampring.simulator;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.internal.os.OpenFile;
import io.stampring.internal.os.Platform;
import io.stampring.ring.Wakeup;
import io.stampring.testing.WatchedClock;
import io.stampring.testing.WatchedFiles;
import io.stampring.testing.WatchedMemory;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.channels.Channel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import org.agrona.CloseHelper;

/**
 * Runs several processes on one thread, with real files and locks and a clock of its own. It can pause a process before
 * any load or store, by running others inside that access. It can kill one in place of any store: its files are closed
 * at once, and nothing that it does while its stack unwinds reaches a file.
 */
final class Machine implements AutoCloseable {
    private static final long TICK_NANOS = 1_000;
    /** Sleeps may always take longer. This keeps a wait for a paused process short. */
    private static final long SHORTEST_SLEEP_NANOS = MILLISECONDS.toNanos(25);

    /** The wall clock's time at the start. */
    private static final long EPOCH_NANOS = 1_700_000_000_000_000_000L;
    /** A call that sleeps this often waits for ever, unless it is for a process that is paused. Then it is killed. */
    private static final int MOST_SLEEPS = 1000;

    private static final int MOST_SLEEPS_IN_A_PAUSE = 60;

    /** As many as Linux lets a thread sleep on. */
    private static final int MOST_WORDS = 128;

    private final Platform platform = Platform.current();
    private final Tally tally;
    private final List<Supplier<String>> story = new ArrayList<>();
    private long now;
    private long clockError;
    private long pauses;
    private int depth;
    private Turn turn;

    /** What many runs have done, to show that they did something. */
    static final class Tally {
        long operations;
        long kills;
        long killsAtStores;
        long pauses;
        long messages;
        long gaps;
        long followed;
        long snapshots;
        long switches;
        long killsAtFileChanges;
        long newRings;
        long rolls;
        long reboots;
        long diskFaults;
        long clockSteps;
        long slips;
        long faultsTold;

        /** The counts that are not 0, by name. */
        Map<String, Long> counts() throws IllegalAccessException {
            Map<String, Long> counts = new TreeMap<>();
            for (Field count : Tally.class.getDeclaredFields()) {
                if (count.getType() == long.class && count.getLong(this) > 0) {
                    counts.put(count.getName(), count.getLong(this));
                }
            }
            return counts;
        }
    }

    /** Something with files of its own, which can be killed. */
    abstract static class Process {
        private final List<AutoCloseable> files = new ArrayList<>();
        boolean busy;

        abstract void onKilled();
    }

    private static final class Killed extends Error {
        private static final long serialVersionUID = 1L;

        Killed() {
            super(null, null, false, false);
        }
    }

    private static final class Turn {
        List<? extends Process> processes;
        int storesLeft;
        int accessesLeft;
        Runnable meanwhile;
        boolean killed;
        int sleeps;
    }

    Machine(Tally tally) {
        this.tally = tally;
        WatchedClock.use(this::now, this::wallTime, this::sleep);
        WatchedMemory.observe(this::beforeAccess);
        WatchedFiles.observe(this::beforeFileOperation, this::onOpened);
        install((Platform) Proxy.newProxyInstance(
                Platform.class.getClassLoader(),
                new Class<?>[] {Platform.class},
                (proxy, method, arguments) -> systemCall(method, arguments)));
    }

    Tally tally() {
        return tally;
    }

    long now() {
        return now += TICK_NANOS;
    }

    void sleep(long nanos) {
        now += Math.max(nanos, SHORTEST_SLEEP_NANOS);
        if (turn != null && !turn.killed) {
            Violation.check(++turn.sleeps < MOST_SLEEPS, "nobody waits for ever", () -> "a call does not return");
            if (isAnyPaused() && turn.sleeps > MOST_SLEEPS_IN_A_PAUSE) {
                kill();
            }
        }
    }

    long wallTime() {
        return EPOCH_NANOS + now() + clockError;
    }

    /** Makes the wall clock wrong by this much, or right with 0. */
    void setClockError(long nanos) {
        if (nanos != clockError) {
            say(() -> nanos == 0 ? "the clock is set right" : "the clock goes wrong by " + nanos / 1_000_000 + " ms");
            tally.clockSteps++;
            clockError = nanos;
            now += SHORTEST_SLEEP_NANOS;
        }
    }

    /** Waits by {@code whenReady}, wakes it twice whether or not there is news, and then gives up with a timeout. */
    Wakeup await(Function<Executor, CompletableFuture<Wakeup>> whenReady) {
        WatchedClock.takeAlarms(); // those of a process that was killed
        CompletableFuture<Wakeup> future = whenReady.apply(Runnable::run);
        for (int i = 0; i < 2 && !future.isDone(); i++) {
            List<Runnable> alarms = WatchedClock.takeAlarms();
            Violation.check(!alarms.isEmpty(), "nobody waits for ever", () -> "whenReady has not asked to be woken");
            beforeAccess(false);
            sleep(0);
            alarms.forEach(Runnable::run);
        }
        try {
            return future.cancel(false) ? Wakeup.TIMEOUT : future.join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error killOrViolation) {
                throw killOrViolation;
            }
            throw (RuntimeException) e.getCause();
        }
    }

    /** Whether a process is running, and not an onlooker. */
    boolean isInProcess() {
        return turn != null;
    }

    /** Runs code as these processes, unless one of them is paused in the middle of something else. */
    void run(List<? extends Process> processes, int killAtStore, int pauseAtAccess, Runnable meanwhile, Runnable code) {
        if (processes.stream().anyMatch(process -> process.busy)) {
            return;
        }
        Turn outer = turn;
        turn = new Turn();
        turn.processes = processes;
        turn.storesLeft = killAtStore;
        turn.accessesLeft = pauseAtAccess;
        turn.meanwhile = meanwhile;
        processes.forEach(process -> process.busy = true);
        try {
            code.run();
        } catch (Killed e) {
            // It has unwound the stack. The flag decides, since a handler's own exception may have suppressed it.
        } finally {
            if (turn.killed) {
                processes.forEach(Process::onKilled);
            }
            processes.forEach(process -> process.busy = false);
            turn = outer;
        }
    }

    /** Runs code with no mishap. */
    void run(Process process, Runnable code) {
        run(List.of(process), 0, 0, () -> {}, code);
    }

    /** Looks at the files from outside any process. */
    <T> T inspect(Supplier<T> look) {
        Turn outer = turn;
        turn = null;
        try {
            return look.get();
        } finally {
            turn = outer;
        }
    }

    /** User code calls this where it reads or writes shared memory by itself. */
    void beforeAccess(boolean isStore) {
        Turn current = turn;
        if (current == null) {
            return;
        }
        if (current.killed) {
            throw new Killed();
        }
        if (--current.accessesLeft == 0) {
            pause(current.meanwhile);
        }
        if (isStore && --current.storesLeft == 0) {
            tally.killsAtStores++;
            kill();
        }
    }

    /** Kills the running process, and does not return. */
    void kill() {
        say(() -> "  is killed");
        tally.kills++;
        turn.killed = true;
        turn.processes.forEach(Machine::closeFiles);
        throw new Killed();
    }

    /** Changes whenever another process may have done something. */
    long pauses() {
        return pauses;
    }

    /** Whether some process is standing still in the middle of a call. */
    boolean isAnyPaused() {
        return depth > 0;
    }

    /** Counts a call of the API, and adds it to the story. */
    void call(Supplier<String> line) {
        tally.operations++;
        say(line);
    }

    void say(Supplier<String> line) {
        int indent = depth;
        story.add(() -> "    | ".repeat(indent) + line.get());
    }

    List<String> story() {
        return story.stream().map(Supplier::get).toList();
    }

    static void closeFiles(Process process) {
        CloseHelper.closeAll(process.files);
        process.files.clear();
    }

    @Override
    public void close() {
        install(platform);
        WatchedMemory.observe(isStore -> {});
        WatchedFiles.observe(isStore -> {}, channel -> {});
        WatchedClock.useReal();
    }

    private void beforeFileOperation(boolean isChange) {
        tally.killsAtFileChanges += isChange && turn != null && !turn.killed && turn.storesLeft == 1 ? 1 : 0;
        beforeAccess(isChange);
    }

    private void onOpened(AutoCloseable file) {
        if (turn != null) {
            List<AutoCloseable> files = ((Process) turn.processes.get(0)).files;
            files.removeIf(earlier -> earlier instanceof Channel channel && !channel.isOpen());
            files.add(file);
        }
    }

    private void pause(Runnable meanwhile) {
        boolean interrupted = Thread.interrupted(); // that flag belongs to the paused process
        tally.pauses++;
        pauses++;
        depth++;
        meanwhile.run();
        depth--;
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private Object systemCall(Method method, Object[] arguments) throws Throwable {
        if (method.getName().equals("sleep") || method.getName().equals("sleepOnAny")) {
            sleep((Long) arguments[arguments.length / 2]);
            return null;
        } else if (method.getName().equals("mostWords")) {
            return MOST_WORDS; // or else, on an old kernel, a set would wait with the help of a thread
        }
        try {
            Object result = method.invoke(platform, arguments);
            if (result instanceof OpenFile file) {
                onOpened(file);
            }
            return result;
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }

    private static void install(Platform platform) {
        try {
            Field current = Class.forName(Platform.class.getName() + "s").getDeclaredField("current");
            current.setAccessible(true);
            current.set(null, platform);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }
}
