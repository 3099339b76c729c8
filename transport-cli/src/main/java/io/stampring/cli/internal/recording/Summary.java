package io.stampring.cli.internal.recording;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.tail.RunHandler;
import io.stampring.cli.internal.tail.Start;
import io.stampring.cli.internal.tail.Tail;
import io.stampring.internal.journal.format.RunSummary;
import io.stampring.internal.journal.format.Source;
import io.stampring.journal.Journal;
import io.stampring.journal.JournalInfo;
import io.stampring.ring.MessageHandler;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import org.agrona.DirectBuffer;

/** What a recording or a journal holds. */
public final class Summary {
    public final List<RunSummary> runs = new ArrayList<>();
    public final List<String> damage = new ArrayList<>();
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
            RunSummary run = new RunSummary(Tail.source(held));
            run.firstSequence = held.firstSequence();
            run.endSequence = held.endSequence();
            run.messages = held.messages();
            run.lost = held.lost();
            run.gaps = held.gaps();
            run.firstTime = held.firstTime();
            run.lastTime = held.lastTime();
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
    public RunSummary total() {
        RunSummary total = new RunSummary(runs.isEmpty() ? new Source(0, 0, "", new byte[0], false) : last().source);
        runs.forEach(total::add);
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
            // A journal's indexes know only the times of messages, and reading it must give the same answer.
            reader.readAll(new Counter(Files.isDirectory(path) ? () -> MessageHandler.NO_TIME : reader::gapTime));
            soundLength = reader.offset();
            complete = reader.isComplete();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("stopped while reading " + path, e);
        }
    }

    private RunSummary last() {
        return runs.get(runs.size() - 1);
    }

    private final class Counter implements RunHandler {
        private final LongSupplier gapTime;

        Counter(LongSupplier gapTime) {
            this.gapTime = gapTime;
        }

        @Override
        public void begin(Source source) {
            runs.add(new RunSummary(source));
        }

        @Override
        public void onMessage(long sequence, int type, DirectBuffer message) {
            last().addMessage(sequence, MessageHandler.timeOf(message));
        }

        @Override
        public void onGap(long first, long count) {
            last().addGap(first, count, gapTime.getAsLong());
        }
    }
}
