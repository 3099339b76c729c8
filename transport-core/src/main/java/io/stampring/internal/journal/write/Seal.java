package io.stampring.internal.journal.write;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.internal.file.FileCreator;
import io.stampring.internal.journal.format.DiskFile;
import io.stampring.internal.journal.format.SealFile;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.ring.JournalLinks;
import io.stampring.ring.Position;
import io.stampring.ring.PublisherInfo;
import io.stampring.ring.Subscriber;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;

/**
 * Leaves word in the journal that it has all of a ring whose publisher has ended, for a writer that finds the ring gone.
 * {@link JournalLinks} says how the next publisher breaks it. One for each ring that the writer joins. One thread.
 */
final class Seal {
    private static final Pattern NAME =
            Pattern.compile("[0-9a-f]{16}" + Pattern.quote(JournalLinks.SEAL_SUFFIX) + "(\\.tmp)?");

    private final Appender appender;
    private final Settings settings;
    private final Path directory;
    private final Path file;
    private final Path temporary;
    private final BooleanSupplier exists;

    /** Whether a publisher would find the seal, and so break it. */
    private final boolean linked;
    /** The count that the seal states, or -1. */
    private long sealedAt = -1;

    private boolean hadPublisher;

    /** A journal that had the name before loses its seal with its link, since no publisher could break that any more. */
    Seal(Appender appender, Settings settings, Path ring, long ringId) {
        this.appender = appender;
        this.settings = settings;
        directory = appender.files().directory();
        file = JournalLinks.seal(directory, ringId);
        temporary = JournalLinks.temporarySeal(directory, ringId);
        exists = Segments.presence(file);
        Path other = JournalLinks.find(ring, settings.name);
        if (other != null && !Segments.isSameFile(other, directory)) {
            FileCreator.tryDelete(JournalLinks.seal(other, ringId));
        }
        linked = JournalLinks.link(ring, settings.name, directory);
    }

    /** Once the ring's run has begun, its segments say how the one before ended. */
    void removeEarlier() {
        for (String name : appender.files().names()) {
            if (NAME.matcher(name).matches() && !directory.resolve(name).equals(file)) {
                Segments.delete(directory.resolve(name));
            }
        }
    }

    /** Makes or removes the seal if the publisher has come or gone. Allocates only then. */
    void check(Subscriber ring, long written) {
        boolean holds = sealedAt < 0
                ? !ring.isFinished() || !(linked || ring.isUnlinked())
                : sealedAt == ring.published() && (!hadPublisher || ring.isFinished()) && exists.getAsBoolean();
        if (!holds) {
            update(ring, written);
        }
    }

    /** @param written the journal's end, which is in that ring's run */
    void update(Subscriber ring, long written) {
        boolean isFinal = ring.isUnlinked(); // before the look at the publisher
        PublisherInfo publisher = ring.publisher();
        Position end = new Position(ring.run().ringId(), written);
        sealedAt = -1;
        hadPublisher = publisher.epoch() > 0;
        if (publisher.state() == ProcessState.LIVE || ring.published() != written || !(linked || isFinal)) {
            remove();
        } else if (SealFile.says(appender.files(), end) || write(ring, publisher.epoch(), end)) {
            sealedAt = written;
        }
    }

    private void remove() {
        if (exists.getAsBoolean()) {
            Segments.delete(file);
            settings.syncDirectory(directory);
        }
    }

    /** A journal without a seal errs on the safe side, so a full disk or a publisher's deletion is no failure. */
    private boolean write(Subscriber ring, long epoch, Position end) {
        appender.syncWritten();
        try {
            try (DiskFile output = DiskFile.create(temporary)) {
                output.write(SealFile.encode(end), 0);
                settings.sync(output);
            }
            if (ring.publisher().epoch() == epoch && ring.published() == end.sequence()) {
                Segments.rename(temporary, file);
                settings.syncDirectory(directory);
                return true;
            }
        } catch (StampringException e) {
            if (e.reason() != StampringException.Reason.FULL && e.reason() != StampringException.Reason.NOT_FOUND) {
                throw e;
            }
        }
        Segments.delete(temporary);
        return false;
    }
}
