package io.stampring.cli.internal.bench;

import java.io.IOException;
import org.agrona.DirectBuffer;

/** What is being measured. A process loads one implementation, so that these calls are inlined. */
public interface Transport {
    /** Returns once this many receivers are attached. */
    Sender sender(String channel, int receivers) throws Exception;

    /** Waits for the channel to exist. */
    Receiver receiver(String channel, Handler handler) throws Exception;

    /** Housekeeping. Called every so often outside the timed part of a round trip, and when a sender is held back. */
    default void maintain() {}

    interface Sender {
        /** False if there is no room. */
        boolean offer(DirectBuffer buffer, int offset, int length) throws IOException;

        /** Sends a buffer's worth of messages of one length together, and waits for room. */
        default void sendBatch(DirectBuffer buffer, int length) {
            throw new UnsupportedOperationException("this transport has no batches");
        }
    }

    interface Receiver {
        /** Delivers what is waiting, and returns 0 if that was nothing. A blocking receiver waits for something. */
        int poll() throws IOException, InterruptedException;
    }

    interface Handler {
        void onMessage(DirectBuffer buffer, int offset, int length);
    }
}
