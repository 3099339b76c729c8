package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.journal.read.JournalReadLoop;
import io.stampring.ring.MessageHandler;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns each way to start into a run and a sequence. The ring's run is the latest, whether or not the journal has it. */
final class StartResolver {
    private final SubscriberFiles files;
    private final @Nullable AttachedRing ring;

    /**
     * @param run null for the first that appears
     * @param since what comes before the first message of this time or later is passed over
     */
    record Start(@Nullable JournalRun run, long sequence, long since) {
        Start(@Nullable JournalRun run, long sequence) {
            this(run, sequence, MessageHandler.NO_TIME);
        }

        Start since(long time) {
            return new Start(run, sequence, time);
        }
    }

    /**
     * @param start the journal's first message at or after a time, or damage before it, if one was {@code found}, and
     *     else its end
     * @param hasRemovedMatch whether retention may have removed such a message of the ring's run
     */
    private record TimeSearch(Start start, boolean found, boolean hasRemovedMatch) {}

    StartResolver(SubscriberFiles files) {
        this.files = files;
        ring = files.ring();
    }

    Start oldest() {
        return orOlderInRing(files.queryJournal(StartResolver::oldestOf));
    }

    Start last(long count) {
        long left = count;
        long ringOldest = ring == null ? 0 : ring.oldest();
        long published = ring == null ? 0 : ring.published();
        if (ring != null && published - count >= Math.min(ringOldest, published)) {
            return new Start(ring.run(), published - count);
        }
        List<JournalInfo.Run> runs = files.runs();
        int earlier = runs.size();
        Start start = new Start(null, 0);
        if (ring != null) {
            long first = ringOldest;
            if (earlier > 0 && files.ringOf(runs.get(earlier - 1)) != null) {
                first = Math.min(first, runs.get(--earlier).firstSequence());
            }
            start = new Start(ring.run(), Math.max(first, published - left));
            left -= published - start.sequence();
        }
        while (earlier > 0 && (left > 0 || start.run() == null)) {
            JournalInfo.Run run = runs.get(--earlier);
            start = new Start(run, Math.max(run.firstSequence(), run.endSequence() - left));
            left -= run.endSequence() - start.sequence();
        }
        return start;
    }

    Start sequence(long sequence) {
        return new Start(ring != null ? ring.run() : files.lastRun().orElse(null), sequence);
    }

    Start sequence(long ringId, long sequence) {
        if (ring != null && ring.run().ringId() == ringId) {
            return new Start(ring.run(), sequence);
        }
        JournalRun run = files.queryJournal(journal ->
                        journal.seek(ringId, 0) ? SubscriberFiles.runOf(journal) : Optional.<JournalRun>empty())
                .orElseThrow(() -> new StampringException(
                        StampringException.Reason.NOT_FOUND,
                        files + " hold nothing of the ring " + HexFormat.of().toHexDigits(ringId)
                                + "; `stampring info` lists a journal's runs"));
        return new Start(run, sequence);
    }

    /**
     * Passes over all that is known to be before the time, since every gap after the start is reported. The ring is
     * searched first: what leaves it meanwhile is in the journal by the time that that is searched.
     */
    Start time(long time) {
        if (ring == null) {
            return searchJournal(time).start().since(time);
        }
        boolean timed = ring.run().hasTimestamps();
        long ringOldest = ring.oldest();
        long inRing = timed ? ring.firstAtOrAfter(time) : ringOldest;
        boolean hasWriter = files.hasWriter(); // one that is behind may have more of an earlier ring
        TimeSearch journal = searchJournal(time);
        Start inJournal = journal.start();
        if (files.ringOf(inJournal.run()) == null) {
            boolean inEarlierRun = journal.found() || (hasWriter && inJournal.run() != null);
            return (inEarlierRun ? inJournal : new Start(ring.run(), inRing)).since(time);
        }
        long earlier = Math.min(inRing, inJournal.sequence());
        if (timed) {
            return new Start(ring.run(), journal.found() || inRing <= ringOldest ? earlier : inRing, time);
        }
        return new Start(ring.run(), journal.hasRemovedMatch() ? earlier : inJournal.sequence(), time);
    }

    private TimeSearch searchJournal(long time) {
        return files.queryJournal(journal -> {
            boolean hasRemovedMatch =
                    files.ringOf(oldestOf(journal).run()) != null && journal.latestEarlierTime() >= time;
            journal.seekToTimeOrDamage(time);
            boolean found = !journal.awaitsTime();
            return new TimeSearch(positionOf(journal), found, hasRemovedMatch);
        });
    }

    /** The ring can reach further back than its journal, if that began late or retains little. */
    private Start orOlderInRing(Start inJournal) {
        if (ring == null || (inJournal.run() != null && files.ringOf(inJournal.run()) == null)) {
            return inJournal;
        }
        return new Start(
                ring.run(), Math.min(ring.oldest(), inJournal.run() == null ? Long.MAX_VALUE : inJournal.sequence()));
    }

    private static Start oldestOf(JournalReadLoop journal) {
        journal.seekToOldest();
        return positionOf(journal);
    }

    private static Start positionOf(JournalReadLoop journal) {
        return new Start(SubscriberFiles.runOf(journal).orElse(null), journal.position());
    }
}
