package io.stampring.internal.journal.read;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.DiskFile;
import io.stampring.internal.journal.format.ReadBuffer;
import io.stampring.internal.journal.format.RecordingReader;
import io.stampring.internal.journal.format.RecordingReader.Item;
import io.stampring.internal.journal.format.RunEnding;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.format.StreamInput;
import io.stampring.internal.os.FileErrors;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Goes through a recording. It has no index, so each move starts it again, which a stream allows only at its start. */
public final class RecordingCursor implements Cursor {
    private final String name;
    /** Gives the recording from its start. Null for a stream or a pipe. */
    private final @Nullable Supplier<InputStream> again;

    private final ReadBuffer buffer = new ReadBuffer();
    private volatile RecordingReader records;
    /** How many items have been read, and how many given. They differ after a move back to the start. */
    private long read;

    private long given;
    private @Nullable Item last;
    private long run;
    private long firstRun;
    private boolean ended;

    public RecordingCursor(Path file) {
        name = file.toString();
        again = Files.isRegularFile(file) ? () -> DiskFile.forReading(file).asStream() : null;
        records = start(again != null ? again.get() : pipe(file));
    }

    public RecordingCursor(String name, InputStream input, @Nullable Supplier<InputStream> again) {
        this.name = name;
        this.again = again;
        records = start(input);
    }

    @Override
    public @Nullable Item next() {
        if (given < read) {
            return ++given == read ? last : Item.SOURCE;
        }
        while (!ended) {
            ended = true; // unless it returns an item
            last = records.next();
            ended = last == null;
            run += last == Item.SOURCE ? 1 : 0;
            if (last != null && run >= firstRun) {
                given = ++read;
                return last;
            }
        }
        return null;
    }

    @Override
    public RecordingReader records() {
        return records;
    }

    @Override
    public SegmentHeader header() {
        return new SegmentHeader(records.source(), UNKNOWN, 0, run, UNKNOWN, run - 1, 0, RunEnding.UNKNOWN, 0);
    }

    @Override
    public long sequence() {
        return UNKNOWN;
    }

    @Override
    public boolean hasEnded() {
        return ended && given == read;
    }

    @Override
    public @Nullable StampringException cutShort() {
        return records.isComplete()
                ? null
                : new StampringException(
                        StampringException.Reason.CUT_SHORT,
                        name + " was cut short, or is still being written: its last whole record ends at byte offset "
                                + records.offset());
    }

    @Override
    public void moveToEndOfRun(long wanted) {
        moveToRun(Math.max(1, wanted));
    }

    @Override
    public void moveToOldest() {
        moveToRun(1);
    }

    @Override
    public boolean moveToSequence(OptionalLong ringId, long sequence) {
        long[] runs = {0, 0}; // how many there are, and the latest that matches
        BiConsumer<Item, RecordingReader> count = (item, reader) -> {
            if (item == Item.SOURCE) {
                runs[0]++;
                runs[1] = ringId.isEmpty()
                                || ringId.getAsLong() == reader.source().id()
                        ? runs[0]
                        : runs[1];
            }
        };
        if (again != null) {
            scan(again, count);
        } else if (run > 0) {
            count.accept(Item.SOURCE, records);
        }
        if (runs[1] == 0 && ringId.isPresent()) {
            return false;
        }
        moveToRun(Math.max(1, runs[1]));
        return true;
    }

    @Override
    public void moveToTime(long time) {
        moveToOldest();
    }

    @Override
    public long moveToLast(long count) {
        if (again == null) {
            throw new IllegalStateException(
                    records.name() + " is a stream, whose end is not known in advance; save it to a file first");
        }
        long[] messages = {0};
        scan(again, (item, reader) -> messages[0] += item == Item.MESSAGE ? 1 : 0);
        moveToOldest();
        return Math.max(0, messages[0] - count);
    }

    @Override
    public void abort() {
        records.close();
    }

    @Override
    public synchronized void close() {
        buffer.release();
        records.close();
    }

    private void moveToRun(long wanted) {
        if (wanted == 1 && firstRun == 1 && run <= 1 && (read <= 1 || (read == 2 && !ended))) {
            given = 0; // all that has been read is still at hand
        } else if (again == null) {
            throw new IllegalStateException(
                    records.name() + " is a stream, which cannot go back; seek before the first poll, and only once");
        } else {
            records.close();
            records = start(again.get());
            if (wanted > 1) {
                firstRun = wanted;
                read = 0;
            }
        }
    }

    /** Reads the first description, so that what is no recording is refused at once. */
    private RecordingReader start(InputStream input) {
        RecordingReader reader = new RecordingReader(new StreamInput(name, input), buffer);
        try {
            last = reader.next();
        } catch (RuntimeException e) {
            buffer.release();
            reader.close();
            throw e;
        }
        ended = last == null;
        read = ended ? 0 : 1;
        run = read;
        given = 0;
        firstRun = 1;
        return reader;
    }

    /** Shows each item as far as the file is sound. Whoever reads that far hears of the damage. */
    private void scan(Supplier<InputStream> file, BiConsumer<Item, RecordingReader> visitor) {
        try (RecordingReader reader = new RecordingReader(name, file.get())) {
            for (Item item; (item = reader.next()) != null; ) {
                visitor.accept(item, reader);
            }
        } catch (StampringException e) {
            if (e.reason() != StampringException.Reason.BAD_FILE) {
                throw e;
            }
        }
    }

    private static InputStream pipe(Path file) {
        try {
            return Files.newInputStream(file);
        } catch (IOException e) {
            throw FileErrors.of("read", file, e);
        }
    }
}
