package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.read.StoredSource;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.RunInfo;
import io.stampring.ring.Start;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Turns a start into a run and a sequence. The ring's run is the latest, whether or not the journal has it. */
final class StartResolver {
    private final AttachedRing attached;
    private final @Nullable Subscriber ring;
    private final RunsOnDisk disk;
    private final StoredSource journal;

    /**
     * @param run null for the first that appears
     * @param since what comes before the first message of this time or later is passed over
     */
    record Place(@Nullable RunInfo run, long sequence, long since) {
        Place(@Nullable RunInfo run, long sequence) {
            this(run, sequence, MessageHandler.NO_TIME);
        }

        Place since(long time) {
            return new Place(run, sequence, time);
        }
    }

    StartResolver(AttachedRing attached, RunsOnDisk disk) {
        this.attached = attached;
        this.disk = disk;
        ring = attached.subscriber().orElse(null);
        journal = disk.reader();
    }

    Place resolve(Start start) {
        disk.noteLastRun();
        return switch (start.kind()) {
            case OLDEST -> oldest();
            case LAST -> last(start.value());
            case TIME -> ring == null ? seek(start).since(start.value()) : time(ring, start.value());
            case SEQUENCE -> ring != null ? new Place(ring.run(), start.value()) : seek(start);
            case POSITION -> position(start.ringId(), start.value());
        };
    }

    /** For passing over what is before a start. Without a time: the latest at which it can have been published. */
    static long timeOf(DirectBuffer message) {
        long time = MessageHandler.timeOf(message);
        return time != MessageHandler.NO_TIME ? time : TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis() + 1);
    }

    private Place seek(Start start) {
        journal.seek(start);
        return new Place(journal.run().orElse(null), journal.sequence());
    }

    private Place position(long ringId, long sequence) {
        if (ring != null && ring.run().ringId() == ringId) {
            return new Place(ring.run(), sequence);
        }
        SegmentHeader found = journal.seekWithinRun(ringId, sequence) ? journal.announced() : null;
        if (found == null || found.source().id() != ringId) {
            throw new StampringException(
                    StampringException.Reason.NOT_FOUND,
                    attached.path() + " and its journal " + disk.files().directory() + " hold nothing of the ring "
                            + HexFormat.of().toHexDigits(ringId) + "; `stampring info` lists a journal's runs");
        }
        return new Place(found.source().run(), sequence);
    }

    private Place last(long count) {
        long left = count;
        long ringOldest = ring == null ? 0 : ring.oldest();
        long published = ring == null ? 0 : ring.published();
        if (ring != null && published - count >= Math.min(ringOldest, published)) {
            return new Place(ring.run(), published - count);
        }
        List<JournalInfo.Run> runs = new JournalInfo(disk.files()).runs();
        int earlier = runs.size();
        Place start = new Place(null, 0);
        if (ring != null) {
            long first = ringOldest;
            if (earlier > 0 && attached.of(runs.get(earlier - 1)) != null) {
                first = Math.min(first, runs.get(--earlier).firstSequence());
            }
            start = new Place(ring.run(), Math.max(first, published - left));
            left -= published - start.sequence();
        }
        while (earlier > 0 && (left > 0 || start.run() == null)) {
            JournalInfo.Run run = runs.get(--earlier);
            start = new Place(run, Math.max(run.firstSequence(), run.endSequence() - left));
            left -= run.endSequence() - start.sequence();
        }
        return start;
    }

    /**
     * Passes over all that is known to be before the time, since every gap after the start is reported. The ring is
     * searched first: what leaves it meanwhile is in the journal by the time that that is searched.
     */
    private Place time(Subscriber live, long time) {
        boolean timed = live.run().hasTimestamps();
        long ringOldest = live.oldest();
        long inRing = timed ? searchRing(live, time, ringOldest) : ringOldest;
        boolean hasWriter = disk.files().hasWriter(); // one that is behind may have more of an earlier ring
        boolean startsInRingsRun = attached.of(seek(Start.oldest()).run()) != null;
        SegmentHeader oldest = journal.header();
        boolean hasRemovedMatch = startsInRingsRun && oldest != null && oldest.latestTime() >= time;
        Place inJournal = seek(Start.time(time));
        boolean found = journal.hasFoundTime();
        if (attached.of(inJournal.run()) == null) {
            boolean inEarlierRun = found || (hasWriter && inJournal.run() != null);
            return (inEarlierRun ? inJournal : new Place(live.run(), inRing)).since(time);
        }
        long earlier = Math.min(inRing, inJournal.sequence());
        if (timed) {
            return new Place(live.run(), found || inRing <= ringOldest ? earlier : inRing, time);
        }
        return new Place(live.run(), hasRemovedMatch ? earlier : inJournal.sequence(), time);
    }

    /** If the ring has been replaced just now, all of it is left to be filtered. */
    private long searchRing(Subscriber live, long time, long oldest) {
        try (Subscriber probe =
                Subscriber.open(attached.path(), SubscriberOptions.readOnly().fromTime(time))) {
            return live.isUnlinked() ? oldest : probe.position();
        } catch (StampringException e) {
            if (!live.isUnlinked()) {
                throw e;
            }
            return oldest;
        }
    }

    /**
     * The ring can reach further back than its journal, if that began late or retains little. The ring is asked first,
     * since what leaves it meanwhile may enter the journal only after the look there.
     */
    private Place oldest() {
        long inRing = ring == null ? 0 : ring.oldest();
        Place inJournal = seek(Start.oldest());
        if (ring == null || (inJournal.run() != null && attached.of(inJournal.run()) == null)) {
            return inJournal;
        }
        return new Place(ring.run(), inJournal.run() == null ? inRing : Math.min(inRing, inJournal.sequence()));
    }
}
