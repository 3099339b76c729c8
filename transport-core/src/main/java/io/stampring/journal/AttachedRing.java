package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Source;
import io.stampring.internal.ring.Backfill;
import io.stampring.internal.ring.MessageTimes;
import io.stampring.internal.ring.RingFile;
import io.stampring.ring.GapHandler;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.nio.file.Path;
import java.util.function.LongConsumer;

/** A journal subscriber's lossy subscription to one ring file. It starts at 0, and a lap does not move it. One thread. */
final class AttachedRing implements Backfill, GapHandler {
    private final GapHandler declaredGaps;
    private final Subscriber subscriber;
    private final JournalRun run;

    @SuppressWarnings("NullAway.Init") // by attach, within the constructor
    private RingFile file;

    @SuppressWarnings("NullAway.Init")
    private LongConsumer skipTo;

    private long lappedUpTo;

    AttachedRing(Path path, JournalSubscriberOptions.Settings settings, GapHandler declaredGaps) {
        this.declaredGaps = declaredGaps;
        subscriber = subscribe(path, settings);
        run = new JournalRun(Source.of(file.header()));
    }

    @Override
    public void attach(RingFile ring, LongConsumer mover) {
        file = ring;
        skipTo = mover;
    }

    @Override
    public void onLapped(long resume) {
        lappedUpTo = resume;
    }

    @Override
    public void onGap(long first, long count) {
        declaredGaps.onGap(first, count);
    }

    Subscriber subscriber() {
        return subscriber;
    }

    JournalRun run() {
        return run;
    }

    boolean isLapped() {
        return subscriber.position() < lappedUpTo;
    }

    /** The ring holds no message that is before this one and still to be read. */
    long oldest() {
        return Math.max(lappedUpTo, file.oldest());
    }

    /** The first retained message at or after this time, or else the next to be published. Needs timestamps. */
    long firstAtOrAfter(long time) {
        return MessageTimes.firstAtOrAfter(file, time);
    }

    long published() {
        return file.published();
    }

    /** Moves forward only. This is also the position that the ring lists. */
    void moveTo(long position) {
        skipTo.accept(position);
    }

    private Subscriber subscribe(Path path, JournalSubscriberOptions.Settings settings) {
        try {
            return subscribe(
                    path, settings.readOnly ? SubscriberOptions.readOnly() : settings.subscription, settings.eager);
        } catch (StampringException e) {
            if (e.reason() != StampringException.Reason.FULL) {
                throw e;
            }
            return subscribe(path, SubscriberOptions.readOnly(), settings.eager);
        }
    }

    private Subscriber subscribe(Path path, SubscriberOptions options, boolean eager) {
        return Subscriber.open(path, (eager ? options.eager() : options).from(0).onGap(this));
    }
}
