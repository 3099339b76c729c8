package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.Feed;
import io.stampring.ring.MessageHandler;
import java.io.IOException;
import org.agrona.DirectBuffer;

/** Reads every byte of each message, and counts those that are the next of the feed. */
final class Checker implements MessageHandler {
    private final Feed feed = Feed.chosen();
    private long count;
    private boolean failed;

    Checker() throws IOException {}

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        accept(message, 0, message.capacity());
    }

    /** Does not throw, since Aeron would swallow that. */
    void accept(DirectBuffer buffer, int offset, int length) {
        if (feed.accept(buffer, offset, length)) {
            count++;
        } else {
            failed = true;
        }
    }

    long count() {
        if (failed) {
            throw new IllegalStateException("a message is not what was sent");
        }
        return count;
    }
}
