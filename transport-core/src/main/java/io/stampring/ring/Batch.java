package io.stampring.ring;

import java.util.Arrays;
import java.util.Objects;
import org.agrona.DirectBuffer;

/**
 * Messages for {@link Publisher#offer(Batch)}, which wakes sleeping subscribers once for all of them. It refers to the
 * caller's bytes, which must not change until they are published. Make one and reuse it. Not thread-safe.
 */
public final class Batch {
    private static final int INITIAL_CAPACITY = 16;

    private Entry[] entries = new Entry[0];
    private int first;
    private int end;

    static final class Entry {
        DirectBuffer buffer;
        int type;
        int offset;
        int length;

        Entry(DirectBuffer buffer) {
            this.buffer = buffer;
        }
    }

    /** An empty batch. It allocates only while it grows. */
    public Batch() {}

    /** Appends a message. */
    public Batch add(int type, DirectBuffer buffer, int offset, int length) {
        Publisher.checkType(type);
        Objects.checkFromIndexSize(offset, length, buffer.capacity());
        if (end == entries.length) {
            makeRoom();
        }
        if (entries[end] == null) {
            entries[end] = new Entry(buffer);
        }
        Entry entry = entries[end++];
        entry.buffer = buffer;
        entry.type = type;
        entry.offset = offset;
        entry.length = length;
        return this;
    }

    /** How many messages are waiting to be published. */
    public int size() {
        return end - first;
    }

    /** Drops the messages that are waiting. */
    public void clear() {
        first = 0;
        end = 0;
    }

    Entry get(int index) {
        return entries[first + index];
    }

    void removeFirst() {
        if (++first == end) {
            clear();
        }
    }

    private void makeRoom() {
        if (first <= size()) {
            entries = Arrays.copyOf(entries, Math.max(INITIAL_CAPACITY, 2 * entries.length));
            return;
        }
        for (int i = 0; i < size(); i++) { // mostly published already: move the rest to the front
            Entry spare = entries[i];
            entries[i] = entries[first + i];
            entries[first + i] = spare;
        }
        end = size();
        first = 0;
    }
}
