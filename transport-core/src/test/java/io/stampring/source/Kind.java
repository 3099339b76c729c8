package io.stampring.source;

/** Every kind of source. */
enum Kind {
    LOSSY,
    LOSSLESS,
    DURABLE,
    FOLLOW,
    JOURNAL,
    RECORDING,
    HISTORY_LIVE,
    HISTORY_ON_DISK,
    HISTORY_WITHOUT_RING,
    MERGE,
    STATE;

    /** Whether it delivers what is published after it was opened. */
    boolean grows() {
        return this != RECORDING && this != MERGE;
    }

    /** Whether it waits for a publisher, or a journal's writer, to end. */
    boolean hasPublisher() {
        return grows() && this != JOURNAL;
    }

    boolean needsJournal() {
        return this == JOURNAL || this == MERGE || name().startsWith("HISTORY");
    }
}
