package io.stampring.cli.internal.tail;

import io.stampring.internal.file.Backoff;
import io.stampring.ring.Publisher;

/** Passes a loss on to another ring's subscribers. */
public final class Gaps {
    private Gaps() {}

    /** Waits for room. */
    public static void declare(Publisher publisher, long count) throws InterruptedException {
        for (long attempt = 0; publisher.offerGap(count) == Publisher.BACK_PRESSURED; attempt++) {
            Backoff.pause(attempt);
        }
    }
}
