package io.stampring.examples.quotes;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.ProcessState;
import io.stampring.examples.Arguments;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Start;
import java.io.IOException;
import java.nio.file.Path;

/** The demo's journal: one process writes it, and another uses it to lose nothing although it stalls. */
public final class QuoteJournal {
    private static final int LAPS_TO_STALL = 20;

    private QuoteJournal() {}

    /** Writes every quote to a directory, until the publisher has ended. */
    public static void write(String[] args) throws IOException, InterruptedException {
        Path ring = Arguments.awaitRing(args[0]);
        try (JournalWriter writer = JournalWriter.open(ring, Path.of(args[1]))) {
            while (!writer.isFinished()) {
                writer.await(1, SECONDS);
                writer.poll();
            }
        }
        if (Ring.inspect(ring).publisher().state() == ProcessState.DEAD) {
            throw new IOException("the publisher died, so the journal lacks the quotes that it had yet to send");
        }
    }

    /** Stalls, then checks every quote from the first on, and prints its counts at the end. A gap would throw. */
    public static void audit(String[] args) throws InterruptedException {
        Path ring = Arguments.awaitRing(args[0]);
        JournalSubscriberOptions options =
                JournalSubscriberOptions.defaults().start(Start.sequence(0)).name("audit");
        try (JournalSubscriber subscriber = JournalSubscriber.open(ring, Path.of(args[1]), options)) {
            long[] fromDisk = {0};
            MessageHandler handler = (sequence, type, message) -> {
                if (type != Quote.TYPE || !Quote.matches(sequence, message)) {
                    throw new IllegalArgumentException("message " + sequence + " is not what quote-publisher writes");
                }
                fromDisk[0] += subscriber.isLive() ? 0 : 1;
            };
            while (subscriber.info().filter(QuoteJournal::isYoung).isPresent()) {
                Thread.sleep(20);
            }
            MessageSource quotes = subscriber.asSource().until(End.publisherEnded());
            while (!quotes.isFinished()) {
                quotes.await(1, SECONDS);
                quotes.poll(handler, 256);
            }
            System.out.println(
                    "received " + subscriber.received() + " lost " + subscriber.lost() + " disk " + fromDisk[0]);
        }
    }

    private static boolean isYoung(RingInfo ring) {
        return ring.published() < (long) LAPS_TO_STALL * ring.slots()
                && (ring.publisher().state() == ProcessState.NONE
                        || ring.publisher().state() == ProcessState.LIVE);
    }
}
