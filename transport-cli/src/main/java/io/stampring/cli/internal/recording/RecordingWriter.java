package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.cli.internal.tail.Source;
import io.stampring.internal.os.FileErrors;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Objects;
import java.util.zip.CRC32C;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Appends what a tail reads to a new file, which it makes only once there is a ring to record. One thread. */
public final class RecordingWriter implements Sink, AutoCloseable {
    private static final int CAPACITY = 1 << 17;

    private final Path path;
    private final boolean overwrite;
    private final CRC32C crc = new CRC32C();
    private final UnsafeBuffer buffer = new UnsafeBuffer(new byte[CAPACITY]);
    /** Times follow the monotonic clock from here, so a step of the wall clock does not bend a replay. */
    private final long clockOffset = Instant.EPOCH.until(Instant.now(), ChronoUnit.NANOS) - System.nanoTime();

    private @Nullable FileOutputStream file;
    private @Nullable Failure failure;
    private int used;
    private long time;
    private long messages;

    public RecordingWriter(Path path, boolean overwrite) {
        this.path = path;
        this.overwrite = overwrite;
        if (!overwrite && Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
            throw exists();
        }
    }

    /** May be read from another thread, for display. */
    public long messages() {
        return messages;
    }

    @Override
    public void begin(Source source) {
        if (file == null) {
            file = create();
            buffer.putLong(0, RecordLayout.MAGIC);
            buffer.putLong(RecordLayout.VERSION_OFFSET, RecordLayout.VERSION);
            used = RecordLayout.FILE_HEADER_LENGTH;
        }
        append(RecordLayout.KIND_SOURCE, 0, 0, source.encode());
        flush();
    }

    @Override
    public Duration longestPause() {
        return Duration.ofMillis(1); // it bounds the error in a receive time
    }

    @Override
    public void beforePoll() {
        time = 0;
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        append(RecordLayout.KIND_MESSAGE, sequence, type, message);
        messages++;
    }

    @Override
    public void onGap(long first, long count) {
        UnsafeBuffer payload = new UnsafeBuffer(new byte[Long.BYTES]);
        payload.putLong(0, count);
        append(RecordLayout.KIND_GAP, first, 0, payload);
    }

    @Override
    public void flush() {
        if (failure != null) {
            throw failure; // or a second flush would vouch for what the first one lost
        }
        try {
            Objects.requireNonNull(file).write(buffer.byteArray(), 0, used);
            used = 0;
        } catch (IOException e) {
            failure = new Failure(
                    "cannot write to " + path + ": " + e.getMessage()
                            + "; what is there can be read, so free some space and record to a new file",
                    e);
            throw failure;
        }
    }

    /** Marks the recording complete, and syncs it. */
    @Override
    public void close() throws IOException {
        try (FileOutputStream open = file) {
            if (open != null && failure == null) {
                beforePoll();
                append(RecordLayout.KIND_END, 0, 0, new UnsafeBuffer(new byte[0]));
                flush();
                if (Files.isRegularFile(path)) {
                    open.getFD().sync();
                }
            }
        }
    }

    private void append(int kind, long sequence, int type, DirectBuffer payload) {
        int length = payload.capacity();
        int size = RecordLayout.HEADER_LENGTH + length;
        if (size > buffer.capacity() - used) {
            flush();
            if (size > buffer.capacity()) {
                buffer.wrap(new byte[size]);
            }
        }
        if (time == 0) {
            time = clockOffset + System.nanoTime();
        }
        int at = used;
        byte[] bytes = buffer.byteArray();
        buffer.putInt(at + RecordLayout.LENGTH_OFFSET, length);
        buffer.putChar(at + RecordLayout.TYPE_OFFSET, (char) type);
        buffer.putChar(at + RecordLayout.KIND_OFFSET, (char) kind);
        buffer.putLong(at + RecordLayout.SEQUENCE_OFFSET, sequence);
        buffer.putLong(at + RecordLayout.TIME_OFFSET, time);
        payload.getBytes(0, bytes, at + RecordLayout.HEADER_LENGTH, length);
        buffer.putInt(
                at + RecordLayout.PAYLOAD_CHECKSUM_OFFSET,
                RecordLayout.checksum(crc, bytes, at + RecordLayout.HEADER_LENGTH, length));
        buffer.putInt(
                at + RecordLayout.HEADER_CHECKSUM_OFFSET,
                RecordLayout.checksum(crc, bytes, at, RecordLayout.HEADER_CHECKSUM_OFFSET));
        used = at + size;
    }

    /** Not a channel, which the interrupt that asks us to finish would close. */
    private FileOutputStream create() {
        try {
            if (!overwrite) {
                Files.createFile(path);
            } else if (FileKind.of(path).isShared()) {
                throw new Failure(path + " is shared memory that others may be using; record to another file");
            }
            return new FileOutputStream(path.toFile());
        } catch (FileAlreadyExistsException e) {
            throw exists();
        } catch (IOException e) {
            throw FileErrors.of("create", path, e);
        }
    }

    private Failure exists() {
        return new Failure(path + " already exists; choose another name, or pass --force to overwrite it");
    }
}
