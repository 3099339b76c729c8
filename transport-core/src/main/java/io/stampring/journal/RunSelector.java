package io.stampring.journal;

import io.stampring.ProcessState;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a journal subscriber's run is over, and which is next: the journal's runs in their order, and then the
 * ring at the path. It always finds out that a run has ended before it takes a last look for more of it. One thread.
 */
final class RunSelector {
    private final SubscriberFiles files;
    /** Stands for the current run in the journal's order, while the journal lacks that one. */
    private @Nullable JournalRun lastKnown;

    private boolean exhausted;

    RunSelector(SubscriberFiles files, @Nullable JournalRun first) {
        this.files = files;
        lastKnown = files.ringOf(first) != null ? files.lastRun().orElse(null) : first;
    }

    /** Whether the last look found no ring, no writer and nothing more in the journal. */
    boolean isExhausted() {
        return exhausted;
    }

    /** Whether the attached ring has been read to its end, and has a successor. */
    boolean isOver(AttachedRing ring) {
        if (!ring.subscriber().isUnlinked()) {
            return false;
        }
        boolean succeeded = journaledAfter(ring.run()) != null
                || (files.isRingPresent() && ring.subscriber().publisher().state() != ProcessState.LIVE);
        return succeeded && ring.subscriber().pending() == 0;
    }

    /**
     * The run after one whose ring is not attached, or null if it is not time to move on.
     *
     * @param isComplete whether the run has been read from its ring, so that the writer need not be waited for
     * @param hasMore whether the journal holds more of the run
     */
    @Nullable
    JournalRun after(@Nullable JournalRun run, boolean isComplete, BooleanSupplier hasMore) {
        exhausted = false;
        files.findRing();
        // A writer that is behind may be all that still has the old ring. It starts a run when it is done with that.
        boolean awaitsWriter = !isComplete && files.hasWriter();
        boolean mayGrow = run != null && awaitsWriter;
        JournalRun later = journaledAfter(run);
        if (files.ringOf(run) != null || hasMore.getAsBoolean()) {
            return null;
        }
        if (later != null || mayGrow) {
            return later;
        }
        AttachedRing ring = files.ring();
        exhausted = ring == null && !awaitsWriter;
        return ring == null ? null : ring.run();
    }

    private @Nullable JournalRun journaledAfter(@Nullable JournalRun run) {
        JournalRun last = files.lastRun().orElse(null);
        if (last == null || isSame(last, run)) {
            lastKnown = last;
            return null;
        }
        List<JournalInfo.Run> runs = files.runs();
        lastKnown = indexOf(run, runs) >= 0 ? run : lastKnown;
        int next = indexOf(lastKnown, runs) + 1; // if retention has removed it, all that is left is later
        return next < runs.size() ? runs.get(next) : null;
    }

    private static int indexOf(@Nullable JournalRun run, List<JournalInfo.Run> runs) {
        int index = runs.size() - 1;
        while (index >= 0 && !isSame(runs.get(index), run)) {
            index--;
        }
        return index;
    }

    private static boolean isSame(JournalRun run, @Nullable JournalRun other) {
        return other != null && run.ringId() == other.ringId();
    }
}
