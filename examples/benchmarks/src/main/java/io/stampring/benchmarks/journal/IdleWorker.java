package io.stampring.benchmarks.journal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalSubscriber;
import io.stampring.ring.Delivery;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.SubscriberSet;
import io.stampring.ring.Topics;
import io.stampring.state.StateSubscriber;
import io.stampring.state.StateWriter;
import java.nio.file.Files;
import java.nio.file.Path;

/** What a source allocates once it has read everything, when it is polled and when it waits: {@code IdleWorker KIND}. */
public final class IdleWorker {
    private static final Path RING = Settings.DIRECTORY.resolve("data.ring");
    private static final long IDLE_NANOS = MILLISECONDS.toNanos(500) / Disk.SHRINK;
    private static final long WAIT_MILLIS = Math.max(1, 125 / Disk.SHRINK);
    private static final MessageHandler IGNORE = (sequence, type, message) -> {};

    /** The sources. A merge is not among them, since it is finished when it has read everything. */
    public enum Kind {
        SUBSCRIBER("A subscriber"),
        BOUNDED("A followed name, until its publisher ends"),
        MISSING("A followed name with no ring"),
        PATTERN("A set that follows a pattern"),
        STATE("A state subscriber"),
        READER("A journal reader"),
        LIVE("A journal subscriber"),
        NO_RING("A journal subscriber with no ring, 10,000 segments");

        private final String title;

        Kind(String title) {
            this.title = title;
        }

        public String title() {
            return title;
        }
    }

    private IdleWorker() {}

    public static void main(String[] arguments) {
        Worker.run(() -> {
            Kind kind = Kind.valueOf(arguments[0]);
            Path journal = Journals.write(RING, 1, kind == Kind.NO_RING ? 10_000 / Disk.SHRINK : 1);
            Publisher quiet = Publisher.open(RING);
            if (kind == Kind.MISSING || kind == Kind.NO_RING) {
                quiet.close();
                Files.delete(RING);
            }
            try (quiet) {
                if (kind == Kind.PATTERN) {
                    SubscriberSet set = new SubscriberSet()
                            .follow(
                                    Topics.in(Settings.DIRECTORY),
                                    "*",
                                    SubscriberOptions.lossy(),
                                    (name, ring) -> IGNORE);
                    measure(() -> set.poll(Settings.POLL_LIMIT), () -> set.await(WAIT_MILLIS, MILLISECONDS));
                } else {
                    MessageSource source = open(kind, journal);
                    while (source.isReady()) {
                        source.poll(IGNORE, Settings.POLL_LIMIT);
                    }
                    measure(
                            () -> {
                                if (source.isFinished() || source.poll(IGNORE, Settings.POLL_LIMIT) > 0) {
                                    throw new IllegalStateException("the source is not idle");
                                }
                            },
                            () -> source.await(WAIT_MILLIS, MILLISECONDS));
                }
            }
        });
    }

    private static MessageSource open(Kind kind, Path journal) {
        return switch (kind) {
            case SUBSCRIBER -> Subscriber.open(RING).asSource();
            case BOUNDED, MISSING, PATTERN ->
                MessageSource.follow(RING, SubscriberOptions.lossy()).until(End.publisherEnded());
            case STATE -> stateSubscriber();
            case READER -> JournalReader.open(journal).asSource();
            case LIVE, NO_RING -> JournalSubscriber.open(RING, journal).asSource();
        };
    }

    private static MessageSource stateSubscriber() {
        Path state = Settings.DIRECTORY.resolve("data.state");
        try (StateWriter writer = StateWriter.open(state)) {
            writer.catchUp(RING, (tx, sequence, type, message) -> {});
        }
        return StateSubscriber.open(RING, state, Delivery.LOSSY, snapshot -> {}).asSource();
    }

    private static void measure(Worker.Job poll, Worker.Job await) throws Exception {
        Worker.Job loop = () -> {
            await.run();
            poll.run();
        };
        while (true) {
            Meter.report("polling", (double) allocatedBy(poll));
            Meter.report("awaiting", (double) allocatedBy(loop));
            Worker.awaitNextRound();
        }
    }

    private static long allocatedBy(Worker.Job job) throws Exception {
        Stopwatch watch = new Stopwatch();
        watch.start();
        for (long start = System.nanoTime(); System.nanoTime() - start < IDLE_NANOS; ) {
            job.run();
        }
        watch.stop();
        return watch.allocated();
    }
}
