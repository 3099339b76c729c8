package io.stampring.cli.internal.command;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Units;
import io.stampring.cli.internal.shell.Waiting;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of every command that publishes, and the publisher's life from opening to closing. */
final class PublisherOptions {
    @Mixin
    GeometryOptions geometry = new GeometryOptions();

    @Mixin
    TuningOptions tuning = new TuningOptions();

    @Option(names = "--wait-for", paramLabel = "N", description = "Wait for N live subscribers first.")
    int subscribers;

    /** What a command does with its publisher. */
    @FunctionalInterface
    interface Job {
        void run(Publisher publisher) throws InterruptedException;
    }

    /** The progress line ends in {@code detail}. Null shows none, as while someone is typing the input. */
    void run(Path path, RingConfig config, @Nullable Supplier<String> detail, Job job) throws InterruptedException {
        try (Publisher publisher = open(path, config);
                PublisherMonitor monitor = new PublisherMonitor(publisher, path, detail)) {
            tuning.pin();
            job.run(publisher);
            monitor.checkFile();
        }
    }

    private Publisher open(Path path, RingConfig config) throws InterruptedException {
        Publisher publisher = openAtOnce(path, config);
        try {
            awaitSubscribers(publisher, path);
            return publisher;
        } catch (RuntimeException | InterruptedException e) {
            publisher.close();
            throw e;
        }
    }

    /** Leaves {@link #awaitSubscribers} to the caller. */
    Publisher openAtOnce(Path path, RingConfig config) {
        if (subscribers < 0) {
            throw new IllegalArgumentException("--wait-for must be 0 or more, not " + subscribers);
        }
        Publisher publisher = Publisher.open(path, config);
        try {
            geometry.noteRounding(publisher.info());
            if (tuning.lockInMemory) {
                publisher.lockInMemory();
            }
            return publisher;
        } catch (RuntimeException e) {
            publisher.close();
            throw e;
        }
    }

    void awaitSubscribers(Publisher publisher, Path path) throws InterruptedException {
        if (publisher.awaitSubscribers(subscribers, 0, MILLISECONDS)) {
            return;
        }
        Waiting waiting = Waiting.begin(Units.count(subscribers, "subscriber") + " of " + path);
        try {
            while (!publisher.awaitSubscribers(subscribers, 500, MILLISECONDS)) {
                if (publisher.isUnlinked()) {
                    throw new Failure(path + " was deleted while waiting for subscribers; publish again");
                }
            }
        } finally {
            waiting.end();
        }
    }
}
