package io.stampring.cli.internal.recording;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.tail.Origin;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.internal.journal.format.RunCutException;
import io.stampring.internal.journal.format.RunSummary;
import io.stampring.internal.journal.format.Source;
import io.stampring.journal.Journal;
import io.stampring.journal.JournalInfo;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Position;
import io.stampring.ring.RunInfo;
import io.stampring.ring.Start;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;

/** What a recording or a journal holds. */
public final class Summary {
    public final List<RunSummary> runs = new ArrayList<>();
    public final List<String> damage = new ArrayList<>();
    /** A line for each run of a journal that was cut. */
    public final List<String> cuts = new ArrayList<>();

    /** Of a recording. */
    public long soundLength;
    /** Of a recording. */
    public boolean complete;

    private Summary() {}

    /** From a journal's indexes. */
    public static Summary of(JournalInfo journal) {
        Summary summary = new Summary();
        summary.damage.addAll(journal.damage());
        for (JournalInfo.Run held : journal.runs()) {
            RunSummary run = new RunSummary(Source.of(held));
            run.firstSequence = held.firstSequence();
            run.endSequence = held.endSequence();
            run.messages = held.messages();
            run.lost = held.lost();
            run.gaps = held.gaps();
            run.firstTime = held.firstTime();
            run.lastTime = held.lastTime();
            summary.runs.add(run);
            if (held.ending() == JournalInfo.Ending.CUT) {
                Position end = new Position(held.ringId(), held.endSequence());
                summary.cuts.add(String.valueOf(new RunCutException(end).getMessage()));
            }
        }
        return summary;
    }

    /** From reading every message of a range. Throws at a recording's damage. */
    public static Summary read(Path path, TailSettings range) {
        Summary summary = new Summary();
        summary.add(path, range);
        if (range.end().kind() != End.Kind.NEVER && !Files.isDirectory(path)) { // how the file ends lies past the range
            Summary whole = read(path, TailSettings.between(Start.oldest(), End.never()));
            summary.soundLength = whole.soundLength;
            summary.complete = whole.complete;
        }
        return summary;
    }

    /** Of as much as can be read. Whoever reads as far as the damage hears of it. */
    public static Summary ofSoundPart(Path path) {
        Summary summary = new Summary();
        try {
            if (Files.isDirectory(path)) {
                return of(Journal.inspect(path));
            }
            summary.add(path, TailSettings.between(Start.oldest(), End.never()));
        } catch (StampringException e) {
            summary.damage.add(String.valueOf(e.getMessage()));
        }
        return summary;
    }

    /** All runs as one, with the last one's ring. */
    public RunSummary total() {
        RunSummary total = new RunSummary(runs.isEmpty() ? new Source(0, 0, "", new byte[0], false) : last().source);
        runs.forEach(total::add);
        return total;
    }

    /** The longest message that any of its rings allowed. */
    int longestAllowed() {
        return runs.stream().mapToInt(run -> run.source.maxMessage()).max().orElse(0);
    }

    private void add(Path path, TailSettings range) {
        try (StoredFiles files = new StoredFiles(List.of(""), List.of(path.toAbsolutePath()), range)) {
            complete = true;
            files.read(new Counter(files.inHand()));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("stopped while reading " + path, e);
        }
    }

    private RunSummary last() {
        return runs.get(runs.size() - 1);
    }

    private final class Counter implements Sink {
        private final StoredFile file;

        Counter(StoredFile file) {
            this.file = file;
        }

        @Override
        public void begin(Origin origin, RunInfo run) {
            runs.add(new RunSummary(Source.of(run)));
        }

        @Override
        public void onMessage(long sequence, int type, DirectBuffer message) {
            last().addMessage(sequence, MessageHandler.timeOf(message));
        }

        /** A journal's indexes know only the times of messages, and reading it must give the same answer. */
        @Override
        public void onGap(long first, long count) {
            last().addGap(first, count, file.isJournal ? MessageHandler.NO_TIME : file.gapTime());
        }

        @Override
        public boolean reportsGaps() {
            return false;
        }

        @Override
        public void onFault(StampringException fault) {
            if (file.isJournal) {
                boolean isCut = fault.reason() == StampringException.Reason.CUT_SHORT;
                (isCut ? cuts : damage).add(String.valueOf(fault.getMessage()));
            } else if (fault.reason() == StampringException.Reason.CUT_SHORT) {
                complete = false;
            } else {
                throw fault;
            }
        }

        @Override
        public void finish() {
            soundLength = file.reader.offset();
        }
    }
}
