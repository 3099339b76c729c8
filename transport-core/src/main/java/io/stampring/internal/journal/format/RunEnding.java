package io.stampring.internal.journal.format;

import io.stampring.ring.Position;
import io.stampring.ring.RingInfo;
import java.util.OptionalLong;

/** How a run ended, as the segments of the next run say it. */
public enum RunEnding {
    /** Release 0.2.0 does not say. */
    UNKNOWN(0),
    WHOLE(1),
    CUT(2);

    final int code;

    RunEnding(int code) {
        this.code = code;
    }

    static RunEnding of(int code) {
        return code == WHOLE.code ? WHOLE : code == CUT.code ? CUT : UNKNOWN;
    }

    /**
     * How many sequences a ring that is gone had in all, if a roll or the journal's seal tells, and no ring that had messages is known to have been missed after it.
     *
     * @param end as far as the caller has that ring
     */
    public static OptionalLong finalCount(Segments files, Position end, RingInfo successor) {
        OptionalLong rolled = successor.predecessorEnd(end.ringId());
        OptionalLong lastUsed = successor.lastUsedPredecessor();
        if (rolled.isPresent()) {
            return rolled;
        }
        // If the successor's line had messages in another ring, that came after this one, or this one was in the line
        // and empty.
        boolean isWhole = lastUsed.isPresent()
                ? end.sequence() == 0 && files.rings().anyMatch(id -> id == lastUsed.getAsLong())
                : SealFile.says(files, end);
        return isWhole ? OptionalLong.of(end.sequence()) : OptionalLong.empty();
    }
}
