package io.stampring.internal.layout;

/**
 * The words of the {@link PublisherBlock} that say where a ring's feed stands. They lie in bytes that it left unused, and
 * only the publisher writes them.
 *
 * <pre>
 *  192  count    how many records have been stored; an odd one picks the second
 *  200  last     stands for the latest packet
 *  400  two records
 *
 *  record:  0 lap &lt;&lt; 40 | span &lt;&lt; 24 | the session's last two bytes &lt;&lt; 8 | protocol     8 the session's first eight
 *          16 the feed's sequence   24 the ring's   32 the publisher's epoch   40 input   48 since
 * </pre>
 */
public final class FeedLayout {
    public static final int COUNT_OFFSET = 192;
    public static final int LAST_OFFSET = 200;
    public static final int RECORDS_OFFSET = 400;
    public static final int RECORD_LENGTH = 56;

    public static final int WORD_OFFSET = 0;
    public static final int SESSION_OFFSET = 8;
    public static final int SEQUENCE_OFFSET = 16;
    public static final int RING_SEQUENCE_OFFSET = 24;
    public static final int EPOCH_OFFSET = 32;
    public static final int INPUT_OFFSET = 40;
    public static final int SINCE_OFFSET = 48;

    private FeedLayout() {}

    public static int recordOffset(long count) {
        return RECORDS_OFFSET + (int) (count & 1) * RECORD_LENGTH;
    }

    public static long word(int protocol, int sessionRest, int span, int lap) {
        return (long) lap << 40 | (long) span << 24 | (long) sessionRest << 8 | protocol;
    }

    public static int protocol(long word) {
        return (int) word & 0xFF;
    }

    public static int sessionRest(long word) {
        return (int) (word >>> 8) & 0xFFFF;
    }

    public static int span(long word) {
        return (int) (word >>> 24) & 0xFFFF;
    }

    public static int lap(long word) {
        return (int) (word >>> 40);
    }
}
