package io.stampring.cli.internal.shell;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.CountDownLatch;
import java.util.function.IntSupplier;

/** Turns Ctrl-C and SIGTERM into an interrupt of the command, and gives it time to flush and close. */
public final class Signals {
    /** Only a command that is stuck writing to a stalled reader takes this long. */
    private static final long GRACE_SECONDS = 5;

    private static volatile boolean received;

    private Signals() {}

    public static void exitAfter(IntSupplier command) {
        Thread main = Thread.currentThread();
        CountDownLatch finished = new CountDownLatch(1);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(main, finished)));
        int code;
        try {
            code = command.getAsInt();
        } finally {
            finished.countDown();
        }
        if (!received) { // or else the JVM is on its way out with the signal's code
            System.exit(code);
        }
    }

    /** Whether a failure is only the command being stopped. */
    public static boolean received() {
        return received;
    }

    /** For loops that may never block. */
    public static void check() throws InterruptedException {
        if (received) {
            throw new InterruptedException();
        }
    }

    private static void stop(Thread main, CountDownLatch finished) {
        received = true;
        main.interrupt();
        try {
            if (!finished.await(GRACE_SECONDS, SECONDS)) {
                Stderr.say("stopped before all output could be written");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
