package io.stampring.cli.internal.shell;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/** Says once what a command waits for, in a log as on a terminal, unless the wait is soon over. */
public final class Waiting {
    /** Commands that are started together meet within this time, and leave stderr empty. */
    public static final long QUIET_NANOS = SECONDS.toNanos(3);

    private static final long QUIET_ON_TERMINAL_NANOS = QUIET_NANOS / 6;

    private volatile boolean over;

    private Waiting() {}

    /** Begins a wait, which the caller has to {@link #end}. */
    public static Waiting begin(String what) {
        Waiting waiting = new Waiting();
        sayIfStill(() -> !waiting.over, what);
        return waiting;
    }

    /** For a wait that has no loop of its own. The condition is asked once, on another thread. */
    public static void sayIfStill(BooleanSupplier waits, String what) {
        long quiet = Stderr.isTerminal() ? QUIET_ON_TERMINAL_NANOS : QUIET_NANOS;
        CompletableFuture.delayedExecutor(quiet, NANOSECONDS, Runnable::run).execute(() -> {
            if (waits.getAsBoolean()) {
                Stderr.say("waiting for " + what);
            }
        });
    }

    public void end() {
        over = true;
    }
}
