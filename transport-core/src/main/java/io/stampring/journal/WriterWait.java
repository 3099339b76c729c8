package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.RingPath;
import io.stampring.internal.journal.format.Segments;
import io.stampring.ring.Subscriber;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A subscriber's wait for the journal's writer to leave an earlier run and come to its ring. One thread. */
final class WriterWait {
    /** How long a writer gets that does not say which ring it keeps. */
    private static final long LONGEST_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final Segments files;
    private final Path ring;
    private boolean waiting;
    private long since;

    WriterWait(Segments files, Path ring) {
        this.files = files;
        this.ring = ring;
    }

    void reset() {
        waiting = false;
    }

    /** Null while there is reason to wait, and else the fault to report. */
    @Nullable
    StampringException check(Subscriber next) {
        long now = System.nanoTime();
        if (!waiting || next.published() == 0) {
            waiting = true;
            since = now;
        } else if (now - since >= LONGEST_NANOS) {
            since = now;
            if (!RingPath.isKnown(files)) {
                return new StampringException(
                        StampringException.Reason.MISMATCH,
                        "the writer of " + files.directory() + " has not come to " + ring
                                + "; it is stopped, or this is the journal of another ring");
            }
        }
        return null;
    }
}
