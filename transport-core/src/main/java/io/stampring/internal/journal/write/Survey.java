package io.stampring.internal.journal.write;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Segment;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.journal.format.UnknownVersionException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** What a writer finds in a journal as it opens. Looking mends the indexes, and removes files that hold nothing. */
final class Survey {
    /** Longer than anything can be retained, and short enough to count with. */
    private static final long GREATEST_AGE = Long.MAX_VALUE / 2;

    final long[] numbers;
    /** The place in {@link #numbers} of the last segment that can be read, or -1. */
    final int last;

    private final @Nullable SegmentHeader[] headers;
    private final long[] latestTimes;

    Survey(Segments files) {
        files.removeLeftovers();
        numbers = files.list();
        headers = new SegmentHeader[numbers.length];
        latestTimes = new long[numbers.length];
        int readable = -1;
        for (int at = 0; at < numbers.length; at++) {
            Path plain = files.segment(numbers[at]);
            if (Files.isRegularFile(plain, LinkOption.NOFOLLOW_LINKS) && Segments.size(plain) == 0) {
                Segments.delete(plain); // a power cut kept its name and nothing else
                Segments.delete(files.index(numbers[at]));
            }
            latestTimes[at] = Long.MAX_VALUE;
            try (Segment found = files.read(numbers[at], Survey::refuseIfNewer)) {
                if (found != null) {
                    readable = at;
                    headers[at] = found.header();
                    latestTimes[at] = found.latestTime();
                }
            }
        }
        last = readable;
    }

    @Nullable
    SegmentHeader lastHeader() {
        return last < 0 ? null : headers[last];
    }

    /**
     * Hands over the segments before the last. Each was finished when the next was made. A clock was wrong if that time is
     * still to come, or is before that of an earlier segment, and then the next time that can be right stands in for it.
     */
    void addFinishedTo(Retention retention, long now) {
        long[] finished = new long[numbers.length];
        long floor = Long.MIN_VALUE;
        int dated = 0;
        for (int at = 0; at <= last; at++) {
            SegmentHeader header = headers[at];
            if (header != null && header.created() <= now && header.created() >= floor) {
                floor = header.created();
                long age = now - floor < 0 ? GREATEST_AGE : Math.min(now - floor, GREATEST_AGE);
                for (; dated < at; dated++) {
                    finished[dated] = -age;
                }
            }
        }
        long bound = Long.MAX_VALUE;
        for (int at = last; at > 0; at--) {
            SegmentHeader header = headers[at];
            bound = header == null ? bound : header.latestTime();
            latestTimes[at - 1] = Math.min(latestTimes[at - 1], bound);
        }
        for (int at = 0; at < last; at++) {
            retention.add(numbers[at], finished[at], latestTimes[at]);
        }
    }

    private static void refuseIfNewer(StampringException damage) {
        if (damage instanceof UnknownVersionException) {
            throw damage;
        }
    }
}
