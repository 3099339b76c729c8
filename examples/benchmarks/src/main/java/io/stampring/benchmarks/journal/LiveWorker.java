package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.Feed;
import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Transport;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.journal.JournalConfig;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.io.IOException;
import java.nio.file.Path;

/**
 * What polling costs a subscriber that keeps up with a journalled ring: {@code LiveWorker plain|journal}. One thread
 * publishes a burst, writes it to the journal and polls it, and only the polling is timed. So neither the publisher's
 * speed nor the writer's hides a difference. Both subscribers are eager, as there is no publisher to give way to.
 */
public final class LiveWorker {
    private static final int BURST = 4096;
    private static final long RETAINED = 64 << 20;

    private final Feed feed = Feed.chosen();
    private final Checker checker = new Checker();
    private final Transport.Sender sender;
    private final JournalWriter writer;
    private final Runnable poll;
    private Stopwatch polling = new Stopwatch();
    private long countAtReset;

    private LiveWorker(boolean journal) throws IOException {
        Path ring = Settings.DIRECTORY.resolve("data.ring");
        Path directory = Disk.directoryFor(RETAINED);
        Publisher publisher = Publisher.open(ring);
        sender = (buffer, offset, length) -> publisher.offer(0, buffer, offset, length) >= 0;
        writer = JournalWriter.open(ring, directory, JournalConfig.defaults().retainSize(RETAINED));
        if (journal) {
            JournalSubscriber live = JournalSubscriber.open(
                    ring, directory, JournalSubscriberOptions.defaults().eager());
            poll = () -> live.poll(checker, Settings.POLL_LIMIT);
        } else {
            Subscriber plain = Subscriber.open(ring, SubscriberOptions.lossy().eager());
            poll = () -> plain.poll(checker, Settings.POLL_LIMIT);
        }
    }

    public static void main(String[] arguments) {
        Worker.run(() -> {
            LiveWorker worker = new LiveWorker(arguments[0].equals("journal"));
            Meter.measure(worker::burst, worker::reset, worker::report);
        });
    }

    private long burst() throws IOException {
        long end = checker.count() + BURST;
        for (int i = 0; i < BURST; i++) {
            if (!feed.offer(sender)) {
                throw new IllegalStateException("a burst does not fit the ring");
            }
        }
        while (writer.written() < end) {
            writer.poll();
        }
        polling.start();
        while (checker.count() < end) {
            poll.run();
        }
        polling.stop();
        return BURST;
    }

    private void reset() {
        polling = new Stopwatch();
        countAtReset = checker.count();
    }

    /** Takes the place of the meter's rate, which is that of the whole burst. */
    private void report() {
        Meter.report("rate", polling.perSecond(checker.count() - countAtReset));
    }
}
