package io.stampring.journal;

import static io.stampring.internal.layout.RingGeometry.checkRange;

import io.stampring.StampringException;
import io.stampring.internal.journal.read.JournalReadLoop;
import io.stampring.ring.GapHandler;
import io.stampring.ring.MessageHandler;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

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
    private final JournalReadLoop loop;

    private JournalReader(JournalReadLoop loop) {
        this.loop = loop;
    }

    /**
     * Opens a journal's directory, which may still be empty, or a recording, which may be packed with gzip.
     *
     * @throws StampringException if it is neither, or cannot be read
     */
    public static JournalReader open(Path path) {
        return new JournalReader(JournalReadLoop.open(path));
    }

    /**
     * Reads a recording, which may be packed with gzip, from a stream that {@link #close} closes. Any call may block on
     * the stream. It can seek only before the first poll, only by sequence or time, and by sequence only in the first run.
     *
     * @param name what errors call the stream
     */
    public static JournalReader open(InputStream recording, String name) {
        return new JournalReader(JournalReadLoop.open(recording, name));
    }

    /** Reports gaps here. Without a handler, {@link #poll} throws once for each, and then goes on. Returns this. */
    public JournalReader onGap(GapHandler handler) {
        loop.onGap(Objects.requireNonNull(handler, "handler"));
        return this;
    }

    /**
     * Has {@link #poll} call this before it delivers anything of a run, also of the first. If it throws, the next poll
     * calls it again. Returns this.
     */
    public JournalReader onRun(Consumer<JournalRun> listener) {
        Objects.requireNonNull(listener, "listener");
        loop.onRun(source -> listener.accept(new JournalRun(source)));
        return this;
    }

    /** Goes to a sequence of the latest run. What is already gone is reported as a gap; what is to come is waited for. */
    public void seek(long sequence) {
        loop.seek(sequence);
    }

    /**
     * Goes to a sequence of one ring's run, as {@link #seek(long)} does. Later runs follow it.
     *
     * @return false, without having moved, if there is no run of that ring
     */
    public boolean seek(long ringId, long sequence) {
        return loop.seek(ringId, sequence);
    }

    /**
     * Goes to the first message, in the order written, whose time is at or after this one, or waits for it. All that
     * follows it is delivered, so where times step back, some of that may be earlier. While it waits, it reports every
     * gap past what was written at the time of the seek.
     */
    public void seekToTime(long epochNanos) {
        loop.seekToTime(epochNanos);
    }

    /** Goes to the oldest sequence that is retained. */
    public void seekToOldest() {
        loop.seekToOldest();
    }

    /** Goes past all that has been written. */
    public void seekToEnd() {
        loop.seekToEnd();
    }

    /** Goes back from the end by this many messages, across gaps and runs, or to the oldest if there are fewer. */
    public void seekToLast(long count) {
        checkRange("the count", count, 0, Long.MAX_VALUE);
        loop.seekToLast(count);
    }

    /**
     * Delivers what has been written, and never waits for more. Allocates only when it opens a segment, and ten times a
     * second while the journal is quiet. In the handler, {@link MessageHandler#timeOf} gives the message's time. A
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
        return loop.poll(handler, limit);
    }

    /** From inside a handler or listener: makes {@link #poll} return once that has. */
    public void endBatch() {
        loop.endBatch();
    }

    /** Whether {@link #poll} has something to deliver or report. If not, all that is written has been read. */
    public boolean isReady() {
        return loop.isReady();
    }

    /**
     * Waits until {@link #isReady}, by looking at the files now and then. A virtual thread parks.
     *
     * @return false on timeout, and at once at the end of a recording
     */
    public boolean await(long timeout, TimeUnit unit) throws InterruptedException {
        return loop.await(unit.toNanos(timeout));
    }

    /** Whether a recording has been read as far as it goes. Never true of a journal, which a writer can always extend. */
    public boolean isFinished() {
        return loop.isFinished();
    }

    /** Whether a recording has been read to the mark that its recorder ends it with, and so was not cut short. */
    public boolean isComplete() {
        return loop.isComplete();
    }

    /** The next sequence to be delivered, of {@link #run}; inside a message handler, the one in hand. */
    public long position() {
        return loop.position();
    }

    /** The run that {@link #position} belongs to. Empty while nothing has been written. Allocates. */
    public Optional<JournalRun> run() {
        return Optional.ofNullable(loop.source()).map(JournalRun::new);
    }

    /** Closes the file. A poll or wait that is under way throws {@link IllegalStateException}. */
    @Override
    public void close() {
        loop.close();
    }
}
