package io.stampring.internal.journal.format;

import static io.stampring.StampringException.Reason.BAD_FILE;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.RecordingReader.Item;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One segment, open for reading. One thread, but for {@link #abort}. */
public final class Segment implements AutoCloseable {
    private final Segments files;
    private final long number;
    private final SegmentFile file;
    private final RecordingReader records;
    private final SegmentHeader header;
    private final long start;
    private final BooleanSupplier exists;
    private final BooleanSupplier successorExists;
    /** Whether the next record is damaged, and that has been reported. */
    private boolean atDamage;
    /** How long the file was when nothing sound was found after the damage. */
    private long searchedSize;
    /** Whether a packed file has been read to its end, where it will never have more. */
    private boolean atPackedEnd;

    private boolean faultReported;

    private Segment(Segments files, long number, SegmentFile file, RecordingReader records, SegmentHeader header) {
        this.files = files;
        this.number = number;
        this.file = file;
        this.records = records;
        this.header = header;
        start = records.end();
        exists = files.presence(number);
        successorExists = files.presence(number + 1);
    }

    /**
     * Null if it has been removed. Throws if its header is damaged, or it is packed in a way that cannot be read.
     *
     * @param buffer null for one of its own
     */
    public static @Nullable Segment open(Segments files, long number, @Nullable ReadBuffer buffer) {
        SegmentFile file = SegmentFile.open(files, number);
        if (file == null) {
            return null;
        }
        RecordingReader records = new RecordingReader(file, buffer == null ? new ReadBuffer() : buffer, buffer == null);
        try {
            records.next();
            SegmentHeader header = records.segmentHeader();
            if (header == null || header.run() > number) {
                throw records.damage("it has no segment's header");
            }
            return new Segment(files, number, file, records, header);
        } catch (RuntimeException e) {
            try (records) {
                if (files.presence(number).getAsBoolean()) {
                    StampringException fault = file.fault();
                    throw fault != null ? fault : e;
                }
            }
            return null;
        }
    }

    public SegmentHeader header() {
        return header;
    }

    /** What it holds in all. It reads the index, and the records after the last checkpoint. */
    public Checkpoint end(Consumer<StampringException> onDamage) {
        boolean finished = isFinished();
        Checkpoint end = scan(moveTo(checkpoint -> true), new ArrayList<>(), onDamage);
        if (finished && lacksEndMark()) {
            onDamage.accept(cutShort());
        }
        return end;
    }

    /**
     * No message of it is later than this, by its index, which is rebuilt if need be. {@code Long.MAX_VALUE} if the segment
     * may grow, or has to be read to tell.
     */
    public long latestTime() {
        if (isPacked() || !(successorExists.getAsBoolean() || files.isKnownToGoBeyond(number))) {
            return Long.MAX_VALUE;
        }
        moveTo(checkpoint -> true);
        try (DiskFile indexFile = DiskFile.forReadingIfPresent(files.index(number))) {
            Checkpoint last = indexFile == null ? null : lastOf(new IndexFile(indexFile, header));
            return last == null ? Long.MAX_VALUE : last.latestTime();
        } catch (StampringException unreadable) {
            return Long.MAX_VALUE;
        }
    }

    @Override
    public void close() {
        records.close();
    }

    /** Closes the file, so that a read in another thread fails. {@link #close} is still due. */
    public void abort() {
        file.abort();
    }

    public boolean isPacked() {
        return file.isPacked();
    }

    /**
     * If the segment has been packed, unpacked or copied, goes on from the same place in the file that stands for it now.
     * False if there is no other such file, or it does not hold what has been read.
     */
    public boolean followName() {
        if (!file.isSuperseded()) {
            return false;
        }
        try (Segment current = files.read(number)) {
            if (current == null
                    || current.header.fingerprint() != header.fingerprint()
                    || current.header.run() != header.run()
                    || !records.isContinuedBy(current.records)) {
                return false;
            }
            file.swap(current.file);
        }
        records.dropReadAhead();
        atPackedEnd = false;
        searchedSize = -1;
        return true;
    }

    /** Whether another file has taken its place. Ask {@link #followName} first. */
    public boolean isReplaced() {
        return file.isSuperseded() && !file.hasItsName();
    }

    public long number() {
        return number;
    }

    public RecordingReader records() {
        return records;
    }

    /** At its first message. */
    public Checkpoint start() {
        return new Checkpoint(header, start);
    }

    boolean exists() {
        return exists.getAsBoolean();
    }

    /** Whether nothing more will be written to it. Segments go oldest first, so the order of the two looks matters. */
    public boolean isFinished() {
        return records.isComplete() || successorExists.getAsBoolean() || !exists() || files.isKnownToGoBeyond(number);
    }

    /** Of a finished segment that has been read to its end: whether that is damage, and not yet reported. */
    public boolean lacksEndMark() {
        return !records.isComplete() && !atDamage && !faultReported && exists();
    }

    public StampringException cutShort() {
        return records.damage("it was cut short");
    }

    /**
     * The next message or gap. It throws once at damage, and then goes on with the next sound record. A fault in the
     * packing is reported once, for all the records that it spoils.
     */
    public @Nullable Item next() {
        if (!file.isPacked()) {
            return nextRecord();
        }
        while (!atPackedEnd) {
            try {
                Item item = nextRecord();
                if (item != null) {
                    return item;
                }
                atPackedEnd = true;
            } catch (StampringException e) {
                if (e.reason() != BAD_FILE || file.fault() == null) {
                    throw e;
                }
            }
            StampringException fault = faultReported ? null : file.fault();
            if (fault != null && exists()) { // retention empties what it removes
                faultReported = true;
                throw fault;
            }
        }
        return null;
    }

    private @Nullable Item nextRecord() {
        if (atDamage && !passDamage()) {
            return null;
        }
        try {
            return records.next();
        } catch (StampringException e) {
            atDamage = e.reason() == BAD_FILE;
            searchedSize = -1;
            throw e;
        }
    }

    /**
     * Moves to the last checkpoint of those that pass a test, or else to the start. An index that is missing or damaged
     * is rebuilt, and kept if the segment is finished and this process may write.
     */
    public Checkpoint moveTo(Predicate<Checkpoint> isEarlier) {
        boolean finished = successorExists.getAsBoolean() || files.isKnownToGoBeyond(number);
        Checkpoint found = search(isEarlier, finished);
        if (found == null) {
            List<Checkpoint> index = new ArrayList<>();
            List<StampringException> damage = new ArrayList<>();
            Checkpoint end = scan(start(), index, damage::add);
            if (!damage.isEmpty() || !records.isComplete()) {
                end.forgetLatestTime();
            }
            found = index.stream().filter(isEarlier).reduce(start(), (earlier, later) -> later);
            if (finished && exists()) {
                end.offset = file.size();
                index.add(end);
                tryToSave(index);
            }
        }
        moveTo(found.offset);
        return found;
    }

    /** Reads all from a checkpoint on, adds the checkpoints that it passes to a list, and returns the last sound end. */
    public Checkpoint scan(Checkpoint from, List<Checkpoint> index, Consumer<StampringException> onDamage) {
        Checkpoint at = new Checkpoint().set(from);
        long indexed = at.offset;
        moveTo(at.offset);
        for (Item item; (item = nextSound(onDamage)) != null; ) {
            at.offset = records.offset();
            if (at.offset - indexed >= IndexFile.INTERVAL) {
                indexed = at.offset;
                index.add(new Checkpoint().set(at));
            }
            at.addGapUpTo(records.sequence() + (item == Item.GAP ? records.gapLength() : 0));
            if (item == Item.MESSAGE && records.sequence() == at.sequence()) {
                do {
                    at.addMessage(records.time());
                } while (records.nextInBlock());
            }
        }
        at.offset = records.offset();
        return at;
    }

    private void moveTo(long offset) {
        records.moveTo(offset);
        atDamage = false;
        atPackedEnd = false;
        faultReported = false;
    }

    private @Nullable Item nextSound(Consumer<StampringException> onDamage) {
        while (true) {
            try {
                return next();
            } catch (StampringException e) {
                if (e.reason() != BAD_FILE) {
                    throw e;
                }
                onDamage.accept(e);
            }
        }
    }

    private boolean passDamage() {
        long size = file.size();
        atDamage = !records.isMended() && (size == searchedSize || !records.skipDamage());
        searchedSize = size;
        return !atDamage;
    }

    /** Null if the index cannot be trusted. A checkpoint at the very end is no place to start, as the end mark is behind it. */
    private @Nullable Checkpoint search(Predicate<Checkpoint> isEarlier, boolean finished) {
        try (DiskFile indexFile = DiskFile.forReadingIfPresent(files.index(number))) {
            return indexFile == null ? null : search(new IndexFile(indexFile, header), isEarlier, finished);
        } catch (StampringException unreadable) {
            return null;
        }
    }

    private @Nullable Checkpoint search(IndexFile index, Predicate<Checkpoint> isEarlier, boolean finished) {
        long size = file.size();
        if (finished && lastOf(index) == null) {
            return null;
        }
        Checkpoint found = start();
        for (long low = 0, high = index.count() - 1; low <= high; ) {
            long middle = (low + high) >>> 1;
            Checkpoint probe = index.get(middle);
            if (probe == null || probe.offset < found.offset || probe.offset > size) {
                return null;
            } else if (probe.offset < size && isEarlier.test(probe)) {
                found = probe;
                low = middle + 1;
            } else {
                high = middle - 1;
            }
        }
        return found;
    }

    /** Null unless the index ends as that of a finished segment does. */
    private @Nullable Checkpoint lastOf(IndexFile index) {
        Checkpoint last = index.count() > 0 ? index.get(index.count() - 1) : null;
        return last != null && last.offset == file.size() ? last : null;
    }

    private void tryToSave(List<Checkpoint> checkpoints) {
        Path path = files.index(number);
        Path temporary = Segments.temporary(
                path, Long.toHexString(ThreadLocalRandom.current().nextLong()));
        try {
            try (IndexFile index = new IndexFile(DiskFile.create(temporary), header)) {
                checkpoints.forEach(index::append);
            }
            Segments.rename(temporary, path);
        } catch (StampringException readOnlyOrFull) {
            temporary.toFile().delete();
        }
    }
}
