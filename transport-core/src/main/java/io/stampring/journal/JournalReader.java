package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.journal.read.Cursor;
import io.stampring.internal.journal.read.JournalCursor;
import io.stampring.internal.journal.read.MergeSource;
import io.stampring.internal.journal.read.RecordingCursor;
import io.stampring.internal.journal.read.StoredSource;
import io.stampring.internal.os.FileNames;
import io.stampring.ring.GapHandler;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.Start;
import io.stampring.ring.Wakeup;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Reads a journal or a recording, from its oldest message unless told otherwise. Every sequence from there on is
 * delivered or reported lost, once, and in order. Only what a recorder left out for its type is neither. It
 * needs only read permission, and no writer waits for it.
 *
 * <pre>{@code
 * try (JournalReader reader = JournalReader.open(directory)) {
 *     reader.seek(1_000_000);
 *     while (reader.await(1, SECONDS)) {
 *         reader.poll((sequence, type, message) -> handle(message), 256);
 *     }
 * }
 * }</pre>
 *
 * <p>A journal has an index. A recording has none, so a seek reads it from its start. One thread at a time may use a
 * reader. Any thread may call {@link #close}.
 */
public final class JournalReader implements AutoCloseable {
    private final Handlers handlers = new Handlers(Handlers.throwing("accept gaps with JournalReader.onGap"));
    private final StoredSource source;

    private static final class Merge extends MergeSource implements JournalMerge {
        Merge(List<StoredSource> sources) {
            super(sources);
        }
    }

    private JournalReader(Cursor cursor) {
        source = new StoredSource(cursor, handlers);
    }

    /**
     * Opens a journal's directory, which may still be empty, or a recording, which may be packed with gzip.
     *
     * @throws StampringException if it is neither, or cannot be read
     */
    public static JournalReader open(Path path) {
        Path resolved = FileNames.resolve(path);
        if (!Files.isDirectory(resolved)) {
            return new JournalReader(new RecordingCursor(resolved));
        }
        JournalReader reader = new JournalReader(JournalCursor.open(resolved));
        try {
            reader.seekToOldest();
        } catch (RuntimeException e) {
            reader.close();
            throw e;
        }
        return reader;
    }

    /**
     * Reads a recording, which may be packed with gzip, from a stream that {@link #close} closes. Any call may block on
     * the stream. It can seek only before the first poll, only by sequence or time, and by sequence only in the first run.
     *
     * @param name what errors call the stream
     */
    public static JournalReader open(InputStream recording, String name) {
        return new JournalReader(new RecordingCursor(name, recording, null));
    }

    /**
     * Reads a recording that can be had again from its start, such as a file that you unpack, and so can seek as in a
     * file. It closes each stream that it takes.
     */
    public static JournalReader open(Supplier<InputStream> recording, String name) {
        return new JournalReader(new RecordingCursor(name, recording.get(), recording));
    }

    static JournalMerge merge(List<JournalReader> readers) {
        readers.forEach(JournalReader::asSource);
        return new Merge(readers.stream().map(reader -> reader.source).toList());
    }

    /**
     * This reader as a source. The two share their position, so the reader can still seek. From now on, a run that was
     * cut and a recording that lacks its end mark are faults.
     */
    public MessageSource asSource() {
        source.reportCuts();
        return source;
    }

    /** Reports gaps here. Without a handler, {@link #poll} throws once for each, and then goes on. Returns this. */
    public JournalReader onGap(GapHandler handler) {
        handlers.gapHandler = Objects.requireNonNull(handler, "handler");
        return this;
    }

    /**
     * Has {@link #poll} call this before it delivers anything of a run, also of the first. If it throws, the next poll
     * calls it again. Returns this.
     */
    public JournalReader onRun(Consumer<JournalRun> listener) {
        handlers.runListener = Objects.requireNonNull(listener, "listener");
        return this;
    }

    /**
     * Goes to a start. The other seeks are short for this one. Returns this.
     *
     * @throws StampringException with {@code NOT_FOUND}, and without having moved, if it has no run of a position's ring
     */
    public JournalReader seek(Start start) {
        if (!source.seek(start)) {
            throw new StampringException(
                    StampringException.Reason.NOT_FOUND,
                    "there is no run of the ring " + HexFormat.of().toHexDigits(start.ringId())
                            + " to start in; `stampring info` lists the runs");
        }
        return this;
    }

    /** Goes to a sequence of the latest run. What is already gone is reported as a gap; what is to come is waited for. */
    public void seek(long sequence) {
        seek(Start.sequence(sequence));
    }

    /**
     * Goes to a sequence of one ring's run, as {@link #seek(long)} does. Later runs follow it.
     *
     * @return false, without having moved, if there is no run of that ring
     */
    public boolean seek(long ringId, long sequence) {
        return source.seek(Start.at(new Position(ringId, sequence)));
    }

    /**
     * Goes to the first message, in the order written, whose time is at or after this one, or waits for it. All that
     * follows it is delivered, so where times step back, some of that may be earlier. While it waits, it reports every
     * gap past what was written at the time of the seek. So it does from any damage on that may hide the message.
     */
    public void seekToTime(long epochNanos) {
        seek(Start.time(epochNanos));
    }

    /** Goes to the oldest sequence that is retained. */
    public void seekToOldest() {
        seek(Start.oldest());
    }

    /** Goes past all that has been written. */
    public void seekToEnd() {
        seek(Start.latest());
    }

    /** Goes back from the end by this many messages, across gaps and runs, or to the oldest if there are fewer. */
    public void seekToLast(long count) {
        seek(Start.last(count));
    }

    /**
     * Delivers what has been written, and never waits for more. Allocates only when it opens a segment. In the handler, {@link MessageHandler#timeOf} gives the message's time. A
     * message whose handler throws is delivered again.
     *
     * @param limit the most messages and gaps to deliver
     * @return how many messages were delivered
     * @throws StampringException with {@code MESSAGES_LOST} at a gap, unless {@link #onGap} was given, and with {@code
     *     BAD_FILE}, the file and the offset, once at each damaged place. In a journal the next poll reports what that
     *     cost as a gap, and goes on. A recording ends there. With {@code NOT_FOUND} if the journal was deleted or
     *     replaced, and then at each poll until a seek.
     */
    public int poll(MessageHandler handler, int limit) {
        return source.poll(handler, limit);
    }

    /** From inside a handler or listener: makes {@link #poll} return once that has. */
    public void endBatch() {
        source.endBatch();
    }

    /** Whether {@link #poll} has something to deliver or report. If not, all that is written has been read. */
    public boolean isReady() {
        return source.isReady();
    }

    /**
     * Waits until {@link #isReady}, by looking at the files now and then. A virtual thread parks.
     *
     * @return false on timeout, and at once at the end of a recording
     */
    public boolean await(long timeout, TimeUnit unit) throws InterruptedException {
        return source.await(timeout, unit) == Wakeup.READY && source.isReady();
    }

    /** Whether a recording has been read as far as it goes. Never true of a journal, which a writer can always extend. */
    public boolean isFinished() {
        return source.isFinished();
    }

    /** Whether a recording has been read to the mark that its recorder ends it with, and so was not cut short. */
    public boolean isComplete() {
        return source.isComplete();
    }

    /** The next sequence to be delivered, of {@link #run}; inside a message handler, the one in hand. */
    public long position() {
        return source.sequence();
    }

    /** The run that {@link #position} belongs to. Empty while nothing has been written. Allocates. */
    public Optional<JournalRun> run() {
        return source.run().map(JournalRun::new);
    }

    /** Where the record in hand lies in its segment or unpacked recording; at the end, where the last one ends. */
    public long offset() {
        return source.offset();
    }

    /** While a gap is being reported: when it was written, or {@link MessageHandler#NO_TIME} if no record stands for it. */
    public long gapTime() {
        return source.gapTime();
    }

    /** Closes the file. A poll or wait that is under way throws {@link IllegalStateException}. */
    @Override
    public void close() {
        source.close();
    }
}
