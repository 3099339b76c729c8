package io.stampring.cli.internal.capture;

/** One captured frame. Whoever gives it out fills it again for the next. */
class Frame {
    byte[] array = new byte[0];
    int offset;
    int length;

    int linkType;
    /** Nanoseconds since 1970, or {@code NO_TIME}. */
    long time;
    /** Whether the snap length cut it. */
    boolean snapped;
    /** Whether the network card said that it arrived damaged. */
    boolean corrupt;

    /** Whether a time is more than a span after another. Either may be {@code NO_TIME}. */
    static boolean isLater(long time, long other, long span) {
        return time > other && Long.compareUnsigned(time - other, span) > 0;
    }
}
