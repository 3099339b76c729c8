package io.stampring.ring;

import io.stampring.internal.ring.MessageQueue;
import java.util.Objects;
import org.agrona.DirectBuffer;

/**
 * Messages for {@link Publisher#offer(Batch)}, which wakes sleeping subscribers once for all of them. It refers to the
 * caller's bytes, which must not change until they are published. Make one and reuse it. Not thread-safe.
 */
public final class Batch {
    final MessageQueue messages = new MessageQueue();

    /** An empty batch. It allocates only while it grows. */
    public Batch() {}

    /** Appends a message. */
    public Batch add(int type, DirectBuffer buffer, int offset, int length) {
        Publisher.checkType(type);
        Objects.checkFromIndexSize(offset, length, buffer.capacity());
        messages.add(type, buffer, offset, length);
        return this;
    }

    /** How many messages are waiting to be published. */
    public int size() {
        return messages.size();
    }

    /** Drops the messages that are waiting. */
    public void clear() {
        messages.remove(messages.size());
    }
}
