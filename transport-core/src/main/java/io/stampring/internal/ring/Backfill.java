package io.stampring.internal.ring;

import java.util.function.LongConsumer;

/**
 * Has a second source for what a lossy subscriber is lapped on. A subscriber whose gap handler implements this stays
 * where it is at a lap, and counts no loss; only declared gaps reach the handler. On the thread that polls.
 */
public interface Backfill {
    /**
     * Called once, as the subscriber opens.
     *
     * @param skipTo moves the subscriber forward, between polls, over what the second source gave
     */
    void attach(RingFile ring, LongConsumer skipTo);

    /** The ring holds no message from the subscriber's position up to {@code resume}. The poll ends. */
    void onLapped(long resume);
}
