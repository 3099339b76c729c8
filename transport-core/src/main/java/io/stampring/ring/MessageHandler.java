package io.stampring.ring;

import org.agrona.DirectBuffer;

/** Receives messages, on the thread that calls {@link Subscriber#poll}. */
@FunctionalInterface
public interface MessageHandler {
    /**
     * Handles one message. If this throws, the exception leaves {@code poll} and the message is delivered again.
     *
     * @param message exactly the payload, from index 0 to {@code capacity()}; valid until this call returns, and never
     *     to be written to
     */
    void onMessage(long sequence, int type, DirectBuffer message);
}
