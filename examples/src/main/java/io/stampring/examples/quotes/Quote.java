package io.stampring.examples.quotes;

import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/** A made-up quote: symbol, bid and ask. Each follows from the sequence, so a subscriber can check what it reads. */
final class Quote {
    static final int TYPE = 1;
    static final int LENGTH = 24;

    private static final int SYMBOL_OFFSET = 0;
    private static final int BID_OFFSET = 8;
    private static final int ASK_OFFSET = 16;
    private static final int SYMBOLS = 500;
    private static final int SPREAD = 100;

    private Quote() {}

    static void write(long sequence, MutableDirectBuffer message) {
        message.putLong(SYMBOL_OFFSET, sequence % SYMBOLS);
        message.putLong(BID_OFFSET, bid(sequence));
        message.putLong(ASK_OFFSET, bid(sequence) + SPREAD);
    }

    static boolean matches(long sequence, DirectBuffer message) {
        return message.capacity() == LENGTH
                && message.getLong(SYMBOL_OFFSET) == sequence % SYMBOLS
                && message.getLong(BID_OFFSET) == bid(sequence)
                && message.getLong(ASK_OFFSET) == bid(sequence) + SPREAD;
    }

    private static long bid(long sequence) {
        return 360_000 + sequence * 31 % 10_007;
    }
}
