package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.journal.Checkpoint;
import io.stampring.internal.journal.Segment;
import io.stampring.internal.journal.SegmentHeader;
import io.stampring.internal.journal.Segments;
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

    /** What the journal holds of one ring. */
    public static final class Run {
        private final SegmentHeader first;
        private long endSequence;
        private long messages;
        private long gaps;
        private long firstTime = MessageHandler.NO_TIME;
        private long lastTime = MessageHandler.NO_TIME;

        private Run(SegmentHeader first) {
            this.first = first;
            endSequence = first.firstSequence();
        }

        /** The ring. */
        public JournalRun ring() {
            return new JournalRun(first.source());
        }

        /** The oldest sequence that is retained. */
        public long firstSequence() {
            return first.firstSequence();
        }

        /** The sequence after the last. */
        public long endSequence() {
            return endSequence;
        }

        /** How many messages there are. */
        public long messages() {
            return messages;
        }

        /** How many sequences between the first and the end have no message. */
        public long lost() {
            return endSequence - firstSequence() - messages;
        }

        /** How many gaps those make up. */
        public long gaps() {
            return gaps;
        }

        /** The first message's time in nanoseconds since 1970, or {@link MessageHandler#NO_TIME} if there is none. */
        public long firstTime() {
            return firstTime;
        }

        /** The last message's time, as {@link #firstTime}. */
        public long lastTime() {
            return lastTime;
        }

        private void add(Segment segment, Consumer<StampringException> onDamage) {
            Checkpoint end = segment.end(onDamage);
            gaps += end.gaps() + (segment.header().firstSequence() > endSequence ? 1 : 0);
            endSequence = end.sequence();
            if (end.messages() > 0) {
                firstTime = messages == 0 ? end.firstTime() : firstTime;
                lastTime = end.lastTime();
                messages += end.messages();
            }
        }
    }

    JournalInfo(Segments files) {
        path = files.directory();
        Consumer<StampringException> onDamage = e -> damage.add(String.valueOf(e.getMessage()));
        for (long number : files.list()) {
            try (Segment segment = files.read(number, onDamage)) {
                if (segment != null) {
                    if (runs.isEmpty()
                            || runs.get(runs.size() - 1).first.run()
                                    != segment.header().run()) {
                        runs.add(new Run(segment.header()));
                    }
                    runs.get(runs.size() - 1).add(segment, onDamage);
                }
            }
            size += files.size(number);
            segments++;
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
