package io.stampring.cli.internal.framing;

/** Looks for line ends eight bytes at a time. */
public final class LineEnds {
    private static final long ONES = 0x0101_0101_0101_0101L;

    private LineEnds() {}

    /**
     * 0 if no byte of the word is CR or below. Otherwise the lowest bit that is set lies in the first such byte: it
     * borrows in the subtraction, which gives it a top bit that it did not have.
     */
    public static long candidates(long word) {
        return (word - ONES * ('\r' + 1)) & ~word & (ONES << 7);
    }
}
