package io.stampring.internal.ring;

import io.stampring.internal.layout.SlotLayout;
import java.util.Arrays;
import org.agrona.DirectBuffer;

/** The messages of a batch, by reference, in flat arrays. One thread. */
public final class MessageQueue {
    private static final int INITIAL_CAPACITY = 16;

    DirectBuffer[] buffers = new DirectBuffer[0];
    int[] offsets = new int[0];
    /** As if each message were inline. */
    long[] descriptors = new long[0];

    int first;
    int end;

    /** No message is longer than this. */
    private int bound;

    public void add(int type, DirectBuffer buffer, int offset, int length) {
        if (end == descriptors.length) {
            makeRoom();
        }
        int index = end;
        long[] described = descriptors;
        int[] placed = offsets;
        if (buffers[index] != buffer) { // spares the collector's write barrier
            buffers[index] = buffer;
        }
        if (length > bound) {
            bound = length;
        }
        described[index] = SlotLayout.descriptor(length, type, SlotLayout.FORM_INLINE);
        placed[index] = offset;
        end = index + 1;
    }

    public int size() {
        return end - first;
    }

    /** The length of a message that is longer than {@code most}, or 0 if there is none. */
    public int lengthOver(int most) {
        if (bound > most) {
            bound = 0;
            for (int i = first; i < end; i++) {
                bound = Math.max(bound, (int) SlotLayout.length(descriptors[i]));
            }
        }
        return bound > most ? bound : 0;
    }

    public void remove(int count) {
        first += count;
        if (first == end) {
            first = 0;
            end = 0;
        }
    }

    private void makeRoom() {
        int size = size();
        if (first <= size) {
            int capacity = Math.max(INITIAL_CAPACITY, 2 * descriptors.length);
            buffers = Arrays.copyOf(buffers, capacity);
            offsets = Arrays.copyOf(offsets, capacity);
            descriptors = Arrays.copyOf(descriptors, capacity);
            return;
        }
        System.arraycopy(buffers, first, buffers, 0, size); // mostly published already: move the rest to the front
        System.arraycopy(offsets, first, offsets, 0, size);
        System.arraycopy(descriptors, first, descriptors, 0, size);
        first = 0;
        end = size;
    }
}
