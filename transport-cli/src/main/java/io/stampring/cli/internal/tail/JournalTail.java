package io.stampring.cli.internal.tail;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.journal.JournalRun;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.ring.Delivery;
import io.stampring.ring.Wakeup;
import java.nio.file.Files;
import java.nio.file.Path;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;

/** {@code tail}, on a ring with its journal. */
public final class JournalTail {
    private static final int BATCH = 1024;
    private static final long LOOK_AROUND_NANOS = MILLISECONDS.toNanos(400);

    private final TailSettings settings;
    private final Sink sink;
    private final CountingSink counter;
    private final IdleStrategy backoff;
    private final JournalSubscriber subscriber;
    private final JournalReadLimit end;
    private String damage = "";

    private JournalTail(Path ring, Path directory, TailSettings settings, Start start, Sink sink) {
        this.settings = settings;
        this.sink = sink;
        counter = new CountingSink(settings, sink);
        backoff = new BackoffIdleStrategy(100, 10, 10_000, sink.longestPause().toNanos());
        JournalSubscriberOptions options = start.inJournal().onGap(this::onGap).onRun(this::onRun);
        options = settings.name().isEmpty() ? options : options.name(settings.name());
        subscriber = JournalSubscriber.open(ring, directory, settings.eager() ? options.eager() : options);
        end = new JournalReadLimit(subscriber, settings.until(), counter);
    }

    /** Returns the exit code. */
    public static int run(Path ring, Path directory, TailSettings settings, Sink sink) throws InterruptedException {
        if (settings.delivery() != Delivery.LOSSY || !settings.after().isEmpty() || settings.lockInMemory()) {
            throw new IllegalArgumentException("--journal reads what it misses from disk, and takes no --lossless,"
                    + " --durable, --after or --mlock; leave that out");
        }
        Start start = settings.start();
        if (settings.until() != TailSettings.Until.CAUGHT_UP && Files.notExists(directory)) {
            start = start.kind() == Start.Kind.LAST && Files.notExists(ring) ? Start.OLDEST : start;
            Tail.awaitFile(directory, sink::check);
        }
        JournalTail tail = new JournalTail(ring, directory, settings, start, sink);
        try (tail.subscriber) {
            return tail.read();
        } finally {
            sink.flush();
        }
    }

    private int read() throws InterruptedException {
        end.refresh();
        long lastLook = System.nanoTime();
        while (counter.remaining() > 0 && !end.isReached()) {
            Signals.check();
            step();
            if (System.nanoTime() - lastLook > LOOK_AROUND_NANOS) {
                lastLook = System.nanoTime();
                sink.flush();
                sink.check();
                end.refresh();
            }
        }
        return damage.isEmpty() ? counter.exitCode() : Exit.FAILED;
    }

    private void step() throws InterruptedException {
        long before = subscriber.position();
        long limit = Math.min(Math.min(BATCH, counter.remaining()), end.distance());
        if (limit > 0 && (poll((int) limit) > 0 || subscriber.position() != before)) {
            backoff.reset();
            return;
        }
        sink.flush();
        if (subscriber.await(settings.waiting() == TailSettings.Wait.BLOCK ? LOOK_AROUND_NANOS : 0, NANOSECONDS)
                != Wakeup.TIMEOUT) {
            if (limit <= 0) {
                end.refresh();
            }
        } else if (settings.waiting() == TailSettings.Wait.BACKOFF) {
            backoff.idle();
        }
    }

    /** A journal reports each damaged place once. The same report again is of the ring, which cannot be read past. */
    private int poll(int limit) {
        try {
            sink.beforePoll();
            return subscriber.poll(counter, limit);
        } catch (StampringException e) {
            String report = String.valueOf(e.getMessage());
            if (e.reason() == StampringException.Reason.MESSAGES_LOST) { // whole runs, which no gap can describe
                counter.markIncomplete();
            } else if (e.reason() != StampringException.Reason.BAD_FILE
                    || subscriber.isLive()
                    || report.equals(damage)) {
                throw e;
            } else {
                damage = report;
            }
            sink.flush();
            Stderr.say(report);
            return 0;
        }
    }

    private void onRun(JournalRun run) {
        subscriber.endBatch(); // the limit was for the run before
        end.enter(run.ringId());
        sink.begin(Tail.source(run));
    }

    private void onGap(long first, long count) {
        subscriber.endBatch(); // the limit was measured in messages, from before the gap
        long to = end.clip(first + count);
        if (first < to) {
            counter.onGap(first, to - first);
        }
    }
}
