package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Host;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.cli.internal.tail.Source;
import io.stampring.internal.os.FileErrors;
import java.io.FileOutputStream;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.zip.CRC32C;
import net.openhft.chronicle.core.time.TimeProvider;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Appends what a tail reads to a new file, which it makes only once there is a ring to record. One thread. */
public final class RecordingWriter implements Sink, AutoCloseable {
    private static final int CAPACITY = 1 << 17;
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

    private final Path path;
    private final boolean overwrite;
    private final CRC32C crc = new CRC32C();
    /** Times follow the monotonic clock from here, so a step of the wall clock does not bend a replay. */
    private final long clockOffset;

    private @Nullable FileOutputStream file;
    private @Nullable Failure failure;
    private byte[] bytes = new byte[CAPACITY];
    private int used;
    private long time;
    private long messages;

    public RecordingWriter(Path path, boolean overwrite) {
        this(path, overwrite, Host.clock());
    }

    RecordingWriter(Path path, boolean overwrite, TimeProvider wallClock) {
        this.clockOffset = wallClock.currentTimeNanos() - System.nanoTime();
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
            LONGS.set(bytes, 0, RecordLayout.MAGIC);
            LONGS.set(bytes, RecordLayout.VERSION_OFFSET, RecordLayout.VERSION);
            write(RecordLayout.FILE_HEADER_LENGTH);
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
        seal();
        write(used);
        used = 0;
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
        if (size > bytes.length - used) {
            flush();
            if (size > bytes.length) {
                bytes = new byte[size];
            }
        }
        if (time == 0) {
            time = clockOffset + System.nanoTime();
        }
        int at = used;
        byte[] into = bytes;
        LONGS.set(into, at + RecordLayout.LENGTH_OFFSET, RecordLayout.firstWord(length, type, kind));
        LONGS.set(into, at + RecordLayout.SEQUENCE_OFFSET, sequence);
        LONGS.set(into, at + RecordLayout.TIME_OFFSET, time);
        payload.getBytes(0, into, at + RecordLayout.HEADER_LENGTH, length);
        used = at + size;
    }

    /** Adds the checksums. In a pass of their own they overlap, and do not wait for the stores that they read. */
    private void seal() {
        byte[] records = bytes;
        int end = used;
        for (int at = 0; at < end; ) {
            int length = (int) INTS.get(records, at + RecordLayout.LENGTH_OFFSET);
            int payload = at + RecordLayout.HEADER_LENGTH;
            INTS.set(
                    records,
                    at + RecordLayout.PAYLOAD_CHECKSUM_OFFSET,
                    RecordLayout.checksum(crc, records, payload, length));
            INTS.set(
                    records,
                    at + RecordLayout.HEADER_CHECKSUM_OFFSET,
                    RecordLayout.checksum(crc, records, at, RecordLayout.HEADER_CHECKSUM_OFFSET));
            at = payload + length;
        }
    }

    private void write(int length) {
        try {
            Objects.requireNonNull(file).write(bytes, 0, length);
        } catch (IOException e) {
            failure = new Failure(
                    FileErrors.of("write to", path, e).getMessage()
                            + "; what is there can be read, so go on in a new file",
                    e);
            throw failure;
        }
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
