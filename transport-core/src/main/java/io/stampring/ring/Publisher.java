package io.stampring.ring;

import io.stampring.StampringException;
import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.FileCreator;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.file.Notifier;
import io.stampring.internal.file.SharedFile;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.SlotLayout;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.FileNames;
import io.stampring.internal.os.Memory;
import io.stampring.internal.ring.Epochs;
import io.stampring.internal.ring.JournalLinks;
import io.stampring.internal.ring.RingFile;
import io.stampring.internal.ring.RingWriter;
import io.stampring.internal.ring.SubscriberTable;
import java.lang.ref.Reference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.EpochNanoClock;
import org.jspecify.annotations.Nullable;

/**
 * The one writer of a ring.
 *
 * <pre>{@code
 * try (Publisher publisher = Publisher.open(Path.of("/dev/shm/quotes.ring"))) {
 *     publisher.publish(0, "MSFT 36.70".getBytes(UTF_8));
 * }
 * }</pre>
 *
 * <p>A message is a type from 0 to 65,535, which means what you like, and up to {@link #maxMessage} bytes. Anything
 * else throws {@link IllegalArgumentException}, and nothing is published. The {@code offer} methods never wait; the
 * {@code publish} methods wait for room. Neither allocates.
 *
 * <p>One thread at a time may publish. Any thread may call {@link #close}, {@link #info} and {@link #isUnlinked}.
 */
public final class Publisher implements AutoCloseable {
    /** Returned in place of a sequence when a lossless or durable subscriber still needs the space. Try again. */
    public static final long BACK_PRESSURED = -1;

    private final RingFile ring;
    private final RingWriter writer;
    private final Notifier notifier;
    private final int maxMessage;
    private boolean claiming;
    private volatile boolean closed;

    private Publisher(RingFile ring, RingConfig config) {
        config.check(ring);
        this.ring = ring;
        maxMessage = ring.geometry().maxMessage();
        Epochs epochs = new Epochs(ring);
        epochs.claim();
        ring.mapped().mapping().preTouch();
        writer = new RingWriter(ring);
        epochs.begin(writer.next());
        JournalLinks.breakSeals(ring);
        notifier = new Notifier(ring.doorbell());
        notifier.reset();
    }

    /** Opens a ring of any geometry, or creates one with the {@linkplain RingConfig#defaults defaults}. */
    public static Publisher open(Path path) {
        return open(path, RingConfig.defaults());
    }

    /**
     * Opens a ring, creating it if need be. After an earlier publisher, closed or killed, the sequence goes on.
     *
     * @throws StampringException if it has a live publisher, conflicts with the config, or is not a sound ring
     */
    public static Publisher open(Path path, RingConfig config) {
        Path file = FileNames.resolve(path);
        if (Files.exists(file)) {
            FileCreator.sweep(file);
        } else {
            config.create(file);
        }
        return SharedFile.retryIfReplaced(file, () -> {
            RingFile ring = RingFile.open(file, MappedFile.Access.WRITE);
            return ring.mapped().handTo(() -> new Publisher(ring, config));
        });
    }

    /** Publishes a message if there is room. Returns its sequence, or {@link #BACK_PRESSURED}. */
    public long offer(int type, byte[] message) {
        return offer(type, message, 0, message.length);
    }

    /** Publishes part of an array if there is room. Returns its sequence, or {@link #BACK_PRESSURED}. */
    public long offer(int type, byte[] array, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, array.length);
        return write(type, array, Memory.BYTE_ARRAY_BASE + offset, length);
    }

    /** Publishes part of a buffer if there is room. Returns its sequence, or {@link #BACK_PRESSURED}. */
    public long offer(int type, DirectBuffer buffer, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, buffer.capacity()); // even with Agrona's own checks switched off
        long sequence = write(type, buffer.byteArray(), buffer.addressOffset() + offset, length);
        Reference.reachabilityFence(buffer);
        return sequence;
    }

    /**
     * Publishes as many of a batch's messages as there is room for, in order, takes those out of the batch and returns
     * their number. Each is visible as soon as it is written. If any is too long, none is published.
     */
    public int offer(Batch batch) {
        int size = batch.size();
        if (size == 0) {
            checkOpen();
            return 0;
        }
        checkMessage(0, batch.messages.lengthOver(maxMessage));
        try {
            writer.write(batch.messages);
        } finally {
            signalAndCheckOpen(batch.size() < size ? 0 : BACK_PRESSURED);
        }
        return size - batch.size();
    }

    /** Publishes a message, waiting for room. Returns its sequence. */
    public long publish(int type, byte[] message) throws InterruptedException {
        return publish(type, message, 0, message.length);
    }

    /** Publishes part of an array, waiting for room. Returns its sequence. */
    public long publish(int type, byte[] array, int offset, int length) throws InterruptedException {
        long sequence;
        for (long attempt = 0; (sequence = offer(type, array, offset, length)) == BACK_PRESSURED; attempt++) {
            Backoff.pause(attempt);
        }
        return sequence;
    }

    /** Publishes part of a buffer, waiting for room. Returns its sequence. */
    public long publish(int type, DirectBuffer buffer, int offset, int length) throws InterruptedException {
        long sequence;
        for (long attempt = 0; (sequence = offer(type, buffer, offset, length)) == BACK_PRESSURED; attempt++) {
            Backoff.pause(attempt);
        }
        return sequence;
    }

    /**
     * Publishes a message, and waits up to the timeout for room. With a timeout of 0 it tries once, as {@code offer}
     * does.
     *
     * @return its sequence, or {@link #BACK_PRESSURED} if the time ran out and nothing was published
     * @throws InterruptedException if the thread is interrupted while there is no room; nothing was published
     */
    public long publish(int type, byte[] message, long timeout, TimeUnit unit) throws InterruptedException {
        long sequence = offer(type, message);
        long start = sequence < 0 ? System.nanoTime() : 0;
        for (long attempt = 0; sequence < 0 && Backoff.pause(attempt, start, unit.toNanos(timeout)); attempt++) {
            sequence = offer(type, message);
        }
        return sequence;
    }

    /** As {@link #publish(int, byte[], long, TimeUnit)}, for part of a buffer. */
    public long publish(int type, DirectBuffer buffer, int offset, int length, long timeout, TimeUnit unit)
            throws InterruptedException {
        long sequence = offer(type, buffer, offset, length);
        long start = sequence < 0 ? System.nanoTime() : 0;
        for (long attempt = 0; sequence < 0 && Backoff.pause(attempt, start, unit.toNanos(timeout)); attempt++) {
            sequence = offer(type, buffer, offset, length);
        }
        return sequence;
    }

    /**
     * Opens a claim on space for the next message, if there is room. Until it is committed or aborted, publishing
     * anything else throws {@link IllegalStateException}. Closing the publisher aborts it.
     *
     * @return the sequence that the message will have, or {@link #BACK_PRESSURED}
     */
    public long tryClaim(int type, int length, Claim claim) {
        checkMessage(type, length);
        if (claim.isOpen()) {
            throw new IllegalStateException("this claim is open on another publisher; commit or abort it first");
        }
        long payload = writer.reserve(length);
        if (payload == RingWriter.NO_ROOM) {
            return signalAndCheckOpen(BACK_PRESSURED);
        }
        claiming = true;
        claim.begin(this, type, payload, length);
        return writer.next();
    }

    /**
     * Declares the next {@code count} sequences lost upstream. Every subscriber gets them as a gap. It takes the room
     * of {@code count} messages, or of the whole ring if that is less.
     *
     * @return the first sequence of the gap, or {@link #BACK_PRESSURED}
     */
    public long offerGap(long count) {
        checkMessage(0, 0);
        long first = writer.next();
        RingGeometry.checkRange("the length of a gap", count, 1, Stamps.SEQUENCE_LIMIT / 2 - first);
        return signalAndCheckOpen(writer.declareGap(count) ? first : BACK_PRESSURED);
    }

    /**
     * Replaces the wall clock that gives messages their {@linkplain RingConfig#timestamps times}. It is read on the
     * publishing thread, once for each message or batch, and for a claim when that is committed. It is not read while a
     * time from {@link #useTime} holds, nor in a ring without timestamps.
     */
    public void useClock(EpochNanoClock clock) {
        writer.useClock(Objects.requireNonNull(clock, "clock"));
    }

    /**
     * Gives this time, in nanoseconds since 1970, to every message until the next call. {@link MessageHandler#NO_TIME}
     * goes back to the clock, so {@code useTime(MessageHandler.timeOf(message))} passes on a time if there is one. A
     * ring without timestamps ignores it.
     */
    public void useTime(long nanos) {
        writer.useTime(nanos);
    }

    /** Waits until this many registered subscribers are attached and will see the next message. False on timeout. */
    public boolean awaitSubscribers(int count, long timeout, TimeUnit unit) throws InterruptedException {
        RingGeometry.checkRange(
                "the number of subscribers to wait for",
                count,
                0,
                ring.geometry().rows());
        SubscriberTable table = new SubscriberTable(ring);
        BooleanSupplier enough = () -> {
            checkOpen();
            return table.countLive() >= count;
        };
        return Backoff.await(enough, unit.toNanos(timeout));
    }

    /** The sequence that the next message will have. */
    public long nextSequence() {
        return writer.next();
    }

    /** The longest payload that this ring takes. */
    public int maxMessage() {
        return maxMessage;
    }

    /** The ring and its subscribers as they are now. Allocates, and makes system calls. */
    public synchronized RingInfo info() {
        checkOpen();
        return new RingInfo(ring);
    }

    /** Whether the file has been deleted or replaced, so that no new subscriber can find it. Makes a system call. */
    public boolean isUnlinked() {
        return ring.shared().isUnlinked();
    }

    /**
     * Keeps the ring in RAM until this publisher closes.
     *
     * @throws StampringException if the process's limit is too low, or the platform cannot
     */
    public synchronized void lockInMemory() {
        checkOpen();
        ring.mapped().mapping().lockInMemory();
    }

    /**
     * Marks the ring closed, wakes its subscribers and makes way for another publisher. The file and its messages stay.
     * A publish that is under way on another thread throws {@link IllegalStateException}; its message is either
     * published whole or not at all.
     */
    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            ring.close(fresh -> {
                new Epochs(fresh).end(PublisherBlock.STATE_CLOSED);
                new Notifier(fresh.doorbell()).reset();
            });
        }
    }

    long commitClaim(int type, int reserved, int length) {
        claiming = false;
        checkOpen();
        return signalAndCheckOpen(writer.commit(type, reserved, length));
    }

    void abortClaim() {
        claiming = false;
    }

    boolean isClosed() {
        return closed;
    }

    static void checkType(int type) {
        RingGeometry.checkRange("the message type", type, 0, SlotLayout.MAX_TYPE);
    }

    private long write(int type, byte @Nullable [] array, long source, int length) {
        checkMessage(type, length);
        return signalAndCheckOpen(writer.write(type, array, source, length));
    }

    /** Ends every operation. A close on another thread may have taken the pages away under it. */
    private long signalAndCheckOpen(long result) {
        if (result != BACK_PRESSURED) {
            notifier.signal();
        }
        checkOpen();
        Reference.reachabilityFence(this);
        return result;
    }

    private void checkMessage(int type, int length) {
        if ((type & ~SlotLayout.MAX_TYPE) != 0 || length < 0 || length > maxMessage || claiming || closed) {
            refuse(type, length);
        }
    }

    private void refuse(int type, int length) {
        checkOpen();
        if (claiming) {
            throw new IllegalStateException("a claim is open; commit or abort it first");
        }
        checkType(type);
        if (length < 0) {
            throw new IllegalArgumentException("a message's length must be 0 or more, not " + length);
        }
        throw new IllegalArgumentException("a message of " + length + " bytes does not fit "
                + ring.shared().path() + ", which takes 0 to " + maxMessage
                + "; create the ring with a larger longest message");
    }

    private void checkOpen() {
        if (closed) {
            throw closedException();
        }
    }

    private IllegalStateException closedException() {
        return new IllegalStateException("the publisher of " + ring.shared().path() + " is closed");
    }
}
