package io.stampring.cli.internal.recording;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.tail.Start;
import io.stampring.cli.internal.tail.Tail;
import io.stampring.internal.journal.Source;
import io.stampring.journal.Journal;
import io.stampring.journal.JournalInfo;
import io.stampring.ring.MessageHandler;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;

/** What a recording or a journal holds. */
public final class Summary {
    public final List<Run> runs = new ArrayList<>();
    public final List<String> damage = new ArrayList<>();
    /** Of a recording. */
    public long soundLength;
    /** Of a recording. */
    public boolean complete;

    /** What is held of one ring, or of all together. Without a message, the times are {@code NO_TIME}. */
    public static final class Run {
        public final Source source;
        public long firstSequence;
        public long endSequence;
        public long messages;
        public long lost;
        public long gaps;
        public long firstTime = MessageHandler.NO_TIME;
        public long lastTime = MessageHandler.NO_TIME;

        private Run(Source source) {
            this.source = source;
        }

        public boolean isEmpty() {
            return messages == 0 && lost == 0;
        }

        private void extend(long first, long end) {
            firstSequence = isEmpty() ? first : firstSequence;
            endSequence = end;
        }

        private void addMessages(long count, long from, long to) {
            if (count > 0) {
                firstTime = messages == 0 ? from : firstTime;
                lastTime = to;
                messages += count;
            }
        }
    }

    private Summary() {}

    /** From a journal's indexes. */
    public static Summary of(JournalInfo journal) {
        Summary summary = new Summary();
        summary.damage.addAll(journal.damage());
        for (JournalInfo.Run held : journal.runs()) {
            Run run = new Run(Tail.source(held.ring()));
            run.extend(held.firstSequence(), held.endSequence());
            run.addMessages(held.messages(), held.firstTime(), held.lastTime());
            run.lost = held.lost();
            run.gaps = held.gaps();
            summary.runs.add(run);
        }
        return summary;
    }

    /** From reading every message from a start on. Throws at a recording's damage. */
    public static Summary read(Path path, Start start) {
        Summary summary = new Summary();
        summary.add(path, start);
        return summary;
    }

    /** The longest message that any ring of a recording or a journal allowed, as far as it can be read. */
    static int longestAllowed(Path path) {
        Summary summary = Files.isDirectory(path) ? of(Journal.inspect(path)) : readSoundPart(path);
        return summary.runs.stream()
                .mapToInt(run -> run.source.maxMessage())
                .max()
                .orElse(0);
    }

    /** All runs as one, with the last one's ring. */
    public Run total() {
        Run total = new Run(runs.isEmpty() ? new Source(0, 0, "", new byte[0], false) : last().source);
        for (Run run : runs) {
            if (!run.isEmpty()) {
                total.extend(run.firstSequence, run.endSequence);
                total.addMessages(run.messages, run.firstTime, run.lastTime);
                total.lost += run.lost;
                total.gaps += run.gaps;
            }
        }
        return total;
    }

    /** Whoever reads as far as the damage hears of it. */
    static Summary readSoundPart(Path recording) {
        Summary summary = new Summary();
        try {
            summary.add(recording, Start.OLDEST);
        } catch (StampringException e) {
            summary.damage.add(String.valueOf(e.getMessage()));
        }
        return summary;
    }

    private void add(Path path, Start start) {
        try (StoredReader reader = StoredReader.open(path, start, false)) {
            reader.onDamage(damage::add);
            reader.readAll(new Counter());
            soundLength = reader.offset();
            complete = reader.isComplete();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("stopped while reading " + path, e);
        }
    }

    private Run last() {
        return runs.get(runs.size() - 1);
    }

    private final class Counter implements StoredReader.Listener {
        @Override
        public void begin(Source source) {
            runs.add(new Run(source));
        }

        @Override
        public void onMessage(long sequence, int type, DirectBuffer message) {
            long time = MessageHandler.timeOf(message);
            Run run = last();
            run.extend(sequence, sequence + 1);
            run.addMessages(1, time, time);
        }

        @Override
        public void onGap(long first, long count) {
            Run run = last();
            run.extend(first, first + count);
            run.lost += count;
            run.gaps++;
        }
    }
}
