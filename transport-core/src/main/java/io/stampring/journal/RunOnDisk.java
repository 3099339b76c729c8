package io.stampring.journal;

import io.stampring.internal.journal.format.Source;
import io.stampring.internal.journal.read.JournalReadLoop;
import io.stampring.ring.MessageHandler;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The journal's part of one run. It stops at each gap and at the run's end, since the ring may have more. One thread. */
final class RunOnDisk {
    private final SubscriberFiles files;
    private final long ringId;

    private @Nullable JournalReadLoop reader;
    /** Where the reader is, or -1 if it has yet to find the run. */
    private long readerPosition = -1;

    private long missingUpTo;
    private boolean ended;

    RunOnDisk(SubscriberFiles files, long ringId) {
        this.files = files;
        this.ringId = ringId;
    }

    /** The end of the last gap that the journal has shown. It will never hold what that covers. */
    long missingUpTo() {
        return missingUpTo;
    }

    /** Whether a later run follows what has been read. */
    boolean hasEnded() {
        return ended;
    }

    /** Whether {@link #poll} will come to a message, a gap or the run's end. If not, nothing is written from here on. */
    boolean isReady(long position) {
        if (ended) {
            return false;
        }
        if (reader == null) {
            reader = files.newReader();
            reader.onGap(this::onGap);
            reader.onRun(this::onRun);
        }
        if (readerPosition != position) {
            readerPosition = reader.seek(ringId, position) ? position : -1;
        }
        if (readerPosition != position) {
            return false;
        }
        if (reader.isJournalReplaced()) { // a ring's id and a sequence mean the same in the new journal
            readerPosition = -1;
            return isReady(position);
        }
        return reader.isReady();
    }

    /** Only after {@link #isReady}. */
    void poll(MessageHandler handler, int limit) {
        JournalReadLoop source = Objects.requireNonNull(reader);
        try {
            source.poll(handler, limit);
        } finally {
            readerPosition = source.position();
        }
    }

    void endBatch() {
        if (reader != null) {
            reader.endBatch();
        }
    }

    /** Closes the files until they are next needed. */
    void release() {
        files.releaseReader();
        reader = null;
        readerPosition = -1;
    }

    private void onGap(long first, long count) {
        missingUpTo = first + count;
        endBatch();
    }

    private void onRun(Source run) {
        if (run.id() != ringId) {
            ended = true;
            endBatch();
        }
    }
}
