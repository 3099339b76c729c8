package io.stampring.ring;

import io.stampring.internal.os.Platform;
import io.stampring.internal.os.Window;
import java.nio.ByteBuffer;
import org.agrona.DirectBuffer;

/** Receives messages, on the thread that calls {@link Subscriber#poll}. */
@FunctionalInterface
public interface MessageHandler {
    /** From {@link #timeOf}: the message has no time. */
    long NO_TIME = Long.MIN_VALUE;

    /**
     * Handles one message. If this throws, the exception leaves {@code poll} and the message is delivered again,
     * unless it is {@linkplain Subscriber#skip skipped}.
     *
     * @param message exactly the payload, from index 0 to {@code capacity()}; valid until this call returns, and never
     *     to be written to
     */
    void onMessage(long sequence, int type, DirectBuffer message);

    /**
     * A handler's message as a read-only, big-endian buffer at position 0, with no copy and no allocation. Each call
     * gives the same object, reset. Like the message, it is valid until the handler returns.
     *
     * @param message the buffer that {@link #onMessage} was given; any other, such as a test's, is copied
     */
    static ByteBuffer asByteBuffer(DirectBuffer message) {
        if (message instanceof Window window && window.byteArray() == null) {
            return window.forReading();
        }
        byte[] copy = new byte[message.capacity()];
        message.getBytes(0, copy);
        return ByteBuffer.wrap(copy).asReadOnlyBuffer();
    }

    /**
     * The time of a handler's message, in nanoseconds since 1970. Ask before the handler returns.
     *
     * @param message the very buffer that {@link #onMessage} was given; a copy or a wrapper of it has no time
     * @return the time, or {@link #NO_TIME} if the ring has no {@linkplain RingConfig#timestamps timestamps}
     */
    static long timeOf(DirectBuffer message) {
        return message instanceof Window window ? window.time() : NO_TIME;
    }

    /** A message for a handler's unit test, of which {@link #timeOf} gives this time. The payload is not copied. */
    static DirectBuffer messageOf(byte[] payload, long epochNanos) {
        Platform.current(); // names a missing JVM flag, before Agrona stumbles over it
        Window message = new Window();
        message.wrap(payload);
        message.time(epochNanos);
        return message;
    }
}
