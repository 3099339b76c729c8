package io.stampring.cli.internal.publishing;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.internal.file.Backoff;
import io.stampring.internal.layout.Stamps;
import io.stampring.ring.Publisher;

/** Passes a loss on to another ring's subscribers. */
public final class GapPublisher {
    /** As far as {@link Publisher#offerGap} goes. */
    private static final long LAST_END = Stamps.SEQUENCE_LIMIT / 2;

    private GapPublisher() {}

    /** Waits for room. */
    public static void declare(Publisher publisher, long count) throws InterruptedException {
        for (long attempt = 0; !offer(publisher, count); attempt++) {
            Backoff.pause(attempt);
        }
    }

    /** False if there is no room. */
    public static boolean offer(Publisher publisher, long count) {
        if (count > LAST_END - publisher.nextSequence()) {
            throw new Failure("a gap of " + count + " messages would take "
                    + publisher.info().path() + " past sequence " + LAST_END
                    + ", the last that a gap can reach; go on in a new ring");
        }
        return publisher.offerGap(count) != Publisher.BACK_PRESSURED;
    }
}
