package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.RunEnding;
import io.stampring.internal.journal.format.RunSummary;
import io.stampring.internal.journal.format.Segment;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.format.Segments;
import io.stampring.ring.MessageHandler;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** What a journal holds at one moment. Immutable. */
public final class JournalInfo {
    private final Path path;
    private final List<Run> runs = new ArrayList<>();
    private final List<String> damage = new ArrayList<>();
    private long size;
    private int segments;

    /** How a run ended. */
    public enum Ending {
        /** The journal has every sequence that entered the run's ring, as a message or in a gap. */
        WHOLE,
        /** The ring may have had more messages, which nobody can count. */
        CUT,
        /** It is the last run, which a writer may carry on. */
        OPEN,
        /** An older release ended it, or the segments that would say are gone. */
        UNKNOWN
    }

    /** A run, with what the journal holds of it. */
    public static final class Run extends JournalRun {
        private final RunSummary summary;
        private Ending ending = Ending.OPEN;

        private Run(RunSummary summary) {
            super(summary.source.run());
            this.summary = summary;
        }

        /** The oldest sequence that is retained. */
        public long firstSequence() {
            return summary.firstSequence;
        }

        /** The sequence after the last. */
        public long endSequence() {
            return summary.endSequence;
        }

        /** How it ended. */
        public Ending ending() {
            return ending;
        }

        /** How many messages there are. */
        public long messages() {
            return summary.messages;
        }

        /** How many sequences between the first and the end have no message. */
        public long lost() {
            return summary.lost;
        }

        /** How many gaps those make up. */
        public long gaps() {
            return summary.gaps;
        }

        /** The first message's time in nanoseconds since 1970, or {@link MessageHandler#NO_TIME} if there is none. */
        public long firstTime() {
            return summary.firstTime;
        }

        /** The last message's time, as {@link #firstTime}. */
        public long lastTime() {
            return summary.lastTime;
        }
    }

    JournalInfo(Segments files) {
        path = files.directory();
        Consumer<StampringException> onDamage = e -> damage.add(String.valueOf(e.getMessage()));
        long run = 0;
        for (long number : files.list()) {
            try (Segment segment = files.read(number, onDamage)) {
                if (segment != null) {
                    SegmentHeader header = segment.header();
                    if (runs.isEmpty() || header.run() != run) {
                        endLastRun(header.previousRun() == run ? header.previousEnding() : RunEnding.UNKNOWN);
                        run = header.run();
                        runs.add(new Run(new RunSummary(header.source())));
                    }
                    runs.get(runs.size() - 1).summary.addSegment(header, segment.end(onDamage));
                }
            }
            size += files.size(number);
            segments++;
        }
    }

    private void endLastRun(RunEnding ending) {
        if (!runs.isEmpty()) {
            runs.get(runs.size() - 1).ending = switch (ending) {
                case WHOLE -> Ending.WHOLE;
                case CUT -> Ending.CUT;
                case UNKNOWN -> Ending.UNKNOWN;
            };
        }
    }

    /** The journal's directory. */
    public Path path() {
        return path;
    }

    /** The bytes in its segments and their indexes. */
    public long size() {
        return size;
    }

    /** How many segments it has. */
    public int segments() {
        return segments;
    }

    /** Its runs, the oldest first. */
    public List<Run> runs() {
        return List.copyOf(runs);
    }

    /** The damage that was met, a line each, with its file and offset. */
    public List<String> damage() {
        return List.copyOf(damage);
    }

    @Override
    public String toString() {
        return "JournalInfo[" + path + ", " + runs.size() + " runs, " + segments + " segments, " + size + " bytes]";
    }
}
