package io.stampring.internal.journal.read;

import io.stampring.internal.journal.format.Segment;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.format.Segments;
import org.jspecify.annotations.Nullable;

/**
 * Tells a segment from the one of the same number in a journal that was deleted and made again. It goes by the header,
 * since a file system may give the new files the old ones' inodes.
 */
record SegmentIdentity(long number, long run, long ringId, long firstSequence, long created) {
    static SegmentIdentity of(Segment segment) {
        SegmentHeader header = segment.header();
        return new SegmentIdentity(
                segment.number(), header.run(), header.source().id(), header.firstSequence(), header.created());
    }

    /**
     * False if the directory is known to hold another journal than this segment's, or none.
     *
     * @param next the header of the segment that now follows this one, if that has been opened
     */
    boolean belongsTo(Segments files, @Nullable SegmentHeader next) {
        try (Segment current = files.read(number)) {
            if (current != null) {
                return equals(of(current));
            }
        }
        if (next != null) {
            return next.run() != run || next.source().id() == ringId; // a run has one ring
        }
        long[] numbers = files.list(); // retention removes a segment only once there is a later one
        return numbers.length > 0 && numbers[numbers.length - 1] >= number;
    }
}
