package io.stampring.examples.strategy;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.examples.Arguments;
import io.stampring.journal.JournalMerge;
import io.stampring.journal.JournalReader;
import io.stampring.ring.End;
import io.stampring.ring.MessageSource;
import io.stampring.ring.SubscriberOptions;
import java.nio.file.Path;
import java.util.List;

/** Three ways to open a source, and the one loop that gives any of them to {@link Momentum}. */
public final class Trading {
    private Trading() {}

    public static void live(String[] args) throws InterruptedException {
        SubscriberOptions options = SubscriberOptions.lossless().fromOldest();
        trade(MessageSource.follow(Arguments.ring(args[0]), options).until(End.publisherEnded()));
    }

    public static void backtest(String[] args) throws InterruptedException {
        trade(JournalReader.open(Path.of(args[0])).asSource().until(End.caughtUp()));
    }

    /** Two venues' journals, in the order of their times. */
    public static void merged(String[] args) throws InterruptedException {
        trade(JournalMerge.of(List.of(JournalReader.open(Path.of(args[0])), JournalReader.open(Path.of(args[1])))));
    }

    /** A gap, a damaged journal or a publisher that died makes {@code poll} throw, so a quiet end means a whole feed. */
    private static void trade(MessageSource source) throws InterruptedException {
        Momentum strategy = new Momentum(System.out::println);
        try (source) {
            while (!source.isFinished()) {
                source.await(1, SECONDS);
                source.poll(strategy, 256);
            }
        }
    }
}
