package io.stampring.cli.internal.tail;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.journal.JournalRun;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.ring.Delivery;
import io.stampring.ring.Wakeup;
import java.nio.file.Files;
import java.nio.file.Path;

/** {@code tail}, on a ring with its journal. */
public final class JournalTail extends TailLoop {
    private final JournalSubscriber subscriber;
    private final JournalReadLimit readLimit;
    private String damage = "";

    private JournalTail(Path ring, Path directory, TailSettings settings, Start start, Sink sink) {
        super(settings, sink, new CountingSink(settings, sink));
        JournalSubscriberOptions options = start.inJournal().onGap(this::onGap).onRun(this::onRun);
        options = settings.name().isEmpty() ? options : options.name(settings.name());
        subscriber = JournalSubscriber.open(ring, directory, settings.eager() ? options.eager() : options);
        readLimit = new JournalReadLimit(subscriber, settings.until(), counter);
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
        readLimit.refresh();
        readToLimit(readLimit);
        return damage.isEmpty() ? counter.exitCode() : Exit.FAILED;
    }

    @Override
    void pollOrIdle(int limit) throws InterruptedException {
        long before = subscriber.position();
        if (limit > 0 && (poll(limit) > 0 || subscriber.position() != before)) {
            backoff.reset();
            return;
        }
        sink.flush();
        if (subscriber.await(settings.waiting() == TailSettings.Wait.BLOCK ? CHECK_INTERVAL_NANOS : 0, NANOSECONDS)
                != Wakeup.TIMEOUT) {
            if (limit <= 0) {
                readLimit.refresh();
            }
        } else if (settings.waiting() == TailSettings.Wait.BACKOFF) {
            backoff.idle();
        }
    }

    @Override
    void flush() {
        sink.flush();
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
        readLimit.enter(run.ringId());
        sink.begin(Tail.source(run));
    }

    private void onGap(long first, long count) {
        subscriber.endBatch(); // the limit was measured in messages, from before the gap
        long to = readLimit.clip(first + count);
        if (first < to) {
            counter.onGap(first, to - first);
        }
    }
}
