package io.stampring.internal.layout;

/** Stamp arithmetic. 0: never written. {@code 2n+1}: n is being written. {@code 2n+2}: n is complete. */
public final class Stamps {
    /** Sequences stay below this, which keeps every stamp and every sum of two sequences positive. */
    public static final long SEQUENCE_LIMIT = 1L << 61;

    private Stamps() {}

    public static long writing(long sequence) {
        return 2 * sequence + 1;
    }

    public static long complete(long sequence) {
        return 2 * sequence + 2;
    }

    /** The sequence that a stamp speaks of: -1 for a slot never written. */
    public static long sequence(long stamp) {
        return (stamp - 1) >> 1;
    }
}
