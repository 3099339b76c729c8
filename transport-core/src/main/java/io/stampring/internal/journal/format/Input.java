package io.stampring.internal.journal.format;

import java.nio.ByteBuffer;

/** Where records are read from. A failure is a {@link io.stampring.StampringException}. */
public interface Input extends AutoCloseable {
    /** What errors call it. */
    String name();

    /** Reads once, and returns -1 at the end. A stream is only ever asked for the offset that it has reached. */
    int read(ByteBuffer into, long offset);

    /** Whether it can be read again at any offset, and is read on after damage. */
    default boolean isSegment() {
        return false;
    }

    /** Whether it may end differently when it is read again: a restarted writer replaces a torn tail. */
    boolean canChange();

    /** Whether offsets count the bytes that come of unpacking it. */
    default boolean isPacked() {
        return false;
    }

    /** Whether a read has found that the packing of a stream ends early. */
    default boolean isPackingCut() {
        return false;
    }

    @Override
    void close();
}
