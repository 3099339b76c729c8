package io.stampring.cli.internal.tail;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.shell.Signals;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;

/** The loop of a tail on a ring, with or without its journal. One thread. */
abstract class TailLoop {
    static final long CHECK_INTERVAL_NANOS = MILLISECONDS.toNanos(400);

    private static final int BATCH = 1024;

    final TailSettings settings;
    final Sink sink;
    final CountingSink counter;
    final IdleStrategy backoff;

    TailLoop(TailSettings settings, Sink sink, CountingSink counter) {
        this.settings = settings;
        this.sink = sink;
        this.counter = counter;
        backoff = new BackoffIdleStrategy(100, 10, 10_000, sink.longestPause().toNanos());
    }

    /** Returns once the count or the read limit is reached. */
    final void readToLimit(ReadLimit readLimit) throws InterruptedException {
        long lastCheck = System.nanoTime();
        while (counter.remaining() > 0 && !readLimit.isReached()) {
            Signals.check();
            pollOrIdle((int) Math.max(0, Math.min(Math.min(BATCH, counter.remaining()), readLimit.distance())));
            if (System.nanoTime() - lastCheck > CHECK_INTERVAL_NANOS) {
                lastCheck = System.nanoTime();
                flush();
                sink.check();
                readLimit.refresh();
                checkRingFile();
            }
        }
    }

    /** Polls for at most this many messages, which may be 0, and waits a little if there were none. */
    abstract void pollOrIdle(int limit) throws InterruptedException;

    abstract void flush();

    /** Called a few times a second, so it may make system calls. */
    void checkRingFile() {}
}
