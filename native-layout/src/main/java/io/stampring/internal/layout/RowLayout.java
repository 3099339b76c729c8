package io.stampring.internal.layout;

/**
 * One subscriber's row. Only the holder of the row's claim lock writes it, except for the doorbell's flag.
 *
 * <pre>
 *    0  word           generation &lt;&lt; 16 | delivery &lt;&lt; 8 | state   at join and leave
 *    8  position       next sequence to read                      per batch
 *   16  lost           messages reported lost                     per gap
 *   24  join point     safe to read in place from here on         at join
 *   32  pid            for display                                at join
 *   40  start          where its current run of messages began    at join, and at each skip
 *   48  runs owner     the generation that the runs belong to     at join
 *   56  survives laps  the generation of a journal's reader       at join
 *   64  name           a length byte, then up to 63 of UTF-8      at join
 *  128  upstreams      links to the rows that it follows, then 0  at join
 *  256  doorbell       where this row's followers sleep
 *  400  runs           7 earlier runs, each a first and an end    at each skip
 * </pre>
 */
public final class RowLayout {
    public static final int LENGTH = 512;

    public static final int WORD_OFFSET = 0;
    public static final int POSITION_OFFSET = 8;
    public static final int LOST_OFFSET = 16;
    public static final int JOIN_POINT_OFFSET = 24;
    public static final int PID_OFFSET = 32;
    public static final int START_OFFSET = 40;
    public static final int RUNS_GENERATION_OFFSET = 48;
    public static final int SURVIVES_LAPS_OFFSET = 56;
    public static final int NAME_OFFSET = 64;
    public static final int UPSTREAMS_OFFSET = 128;
    public static final int DOORBELL_OFFSET = 256;
    /** In bytes that the doorbell leaves unused. */
    public static final int RUNS_OFFSET = 400;

    public static final int RUN_FIRST_OFFSET = 0;
    public static final int RUN_END_OFFSET = 8;
    public static final int RUN_LENGTH = 16;
    public static final int MAX_RUNS = 7;
    public static final int MAX_UPSTREAMS = 16;
    public static final int MAX_NAME = 63;

    public static final int STATE_FREE = 0;
    public static final int STATE_JOINING = 1;
    public static final int STATE_ACTIVE = 2;

    public static final int DELIVERY_LOSSY = 1;
    public static final int DELIVERY_LOSSLESS = 2;
    public static final int DELIVERY_DURABLE = 3;

    private RowLayout() {}

    public static long word(long generation, int delivery, int state) {
        return generation << 16 | delivery << 8 | state;
    }

    /** The word that frees a row and keeps its generation. */
    public static long freed(long word) {
        return word(generation(word), 0, STATE_FREE);
    }

    /** Names one owner of one row. Never 0. */
    public static long link(long word, int row) {
        return generation(word) << 16 | (row + 1);
    }

    public static int linkedRow(long link) {
        return ((int) link & 0xFFFF) - 1;
    }

    public static long generation(long word) {
        return word >>> 16;
    }

    public static int delivery(long word) {
        return (int) word >>> 8 & 0xFF;
    }

    public static int state(long word) {
        return (int) word & 0xFF;
    }

    /** Whether a subscriber is joining or has joined. Words that no subscriber writes count as free. */
    public static boolean isTaken(long word) {
        return (state(word) == STATE_JOINING || state(word) == STATE_ACTIVE)
                && delivery(word) >= DELIVERY_LOSSY
                && delivery(word) <= DELIVERY_DURABLE;
    }

    public static boolean isActive(long word) {
        return isTaken(word) && state(word) == STATE_ACTIVE;
    }

    /** Whether the publisher must respect the row's position. */
    public static boolean isGating(long word) {
        return isTaken(word) && delivery(word) != DELIVERY_LOSSY;
    }

    /** Whether the row outlives its process. A durable subscriber that dies while joining leaves nothing. */
    public static boolean isDurable(long word) {
        return state(word) == STATE_ACTIVE && delivery(word) == DELIVERY_DURABLE;
    }
}
