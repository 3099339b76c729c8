package io.stampring.cli.internal.recording;

import io.stampring.ring.MessageHandler;
import io.stampring.internal.journal.RecordLayout;
import io.stampring.internal.journal.RecordEncoder;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Host;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.internal.journal.Source;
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
    private final Path path;
    private final boolean overwrite;
    /** Times follow the monotonic clock from here, so a step of the wall clock does not bend a replay. */
    private final long clockOffset;

    private @Nullable FileOutputStream file;
    private @Nullable Failure failure;
    private @Nullable RecordEncoder encoder;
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
            // Release 0.1.0 reads only the plain version.
            encoder = new RecordEncoder(source.timestamps() ? RecordLayout.VERSION_BLOCKS : RecordLayout.VERSION_PLAIN);
            encoder.beginFile();
        }
        encoder().source(source, receiveTime());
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
        long own = MessageHandler.timeOf(message);
        encoder().message(sequence, type, own == MessageHandler.NO_TIME ? receiveTime() : own, message);
        messages++;
        flushIfFull();
    }

    @Override
    public void onGap(long first, long count) {
        encoder().gap(first, count, receiveTime());
        flushIfFull();
    }

    @Override
    public void flush() {
        if (failure != null) {
            throw failure; // or a second flush would vouch for what the first one lost
        }
        try {
            if (file != null) {
                encoder().drainTo(file);
            }
        } catch (IOException e) {
            failure = new Failure(
                    FileErrors.of("write to", path, e).getMessage()
                            + "; what is there can be read, so go on in a new file",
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
                encoder().end(receiveTime());
                flush();
                if (Files.isRegularFile(path)) {
                    open.getFD().sync();
                }
            }
        }
    }

    private RecordEncoder encoder() {
        return Objects.requireNonNull(encoder);
    }

    private long receiveTime() {
        if (time == 0) {
            time = clockOffset + System.nanoTime();
        }
        return time;
    }

    private void flushIfFull() {
        if (encoder().isFull()) {
            flush();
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
