package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Host;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.cli.internal.tail.Origin;
import io.stampring.cli.internal.tail.RingOrigin;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.internal.journal.format.RecordEncoder;
import io.stampring.internal.journal.format.RecordLayout;
import io.stampring.internal.journal.format.Source;
import io.stampring.internal.os.FileErrors;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.RunInfo;
import io.stampring.ring.Subscriber;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import net.openhft.chronicle.core.time.TimeProvider;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Appends what is read to stdout or a new file, which it makes only once there is a ring to record. One thread. */
public final class RecordingWriter implements Sink, AutoCloseable {
    /** Null for stdout. */
    private final @Nullable Path path;

    private final boolean overwrite;
    /** Times follow the monotonic clock from here, so a step of the wall clock does not bend a replay. */
    private final long clockOffset;

    private @Nullable OutputStream file;
    private @Nullable Failure failure;
    private @Nullable RecordEncoder encoder;
    private boolean hasReadableStart;
    private @Nullable Origin origin;
    /** Null while what is stored is copied, which has its times already. */
    private @Nullable Subscriber ring;
    /** Stored gaps without a time, which take that of the next message, or else of the last. */
    private final List<Gap> undated = new ArrayList<>();
    /** Of a ring, it was read after all before {@link #receivedUpTo} had been published. Otherwise the last message's. */
    private long time;

    private long receivedUpTo;
    private long messages;

    private record Gap(long first, long count) {}

    public RecordingWriter(Path path, boolean overwrite) {
        this(path, overwrite, Host.clock());
    }

    RecordingWriter(@Nullable Path path, boolean overwrite, TimeProvider wallClock) {
        long monotonic = System.nanoTime(); // first, so that a pause between the two makes no time early
        this.clockOffset = wallClock.currentTimeNanos() - monotonic;
        time = now();
        this.path = path;
        this.overwrite = overwrite;
        if (path != null && !overwrite && Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
            throw exists();
        }
    }

    public static RecordingWriter toStdout() {
        if (Terminal.isAt(1)) {
            throw new IllegalArgumentException(
                    "a recording is binary, and stdout is a terminal; redirect it, or name a file");
        }
        return new RecordingWriter(null, false, Host.clock());
    }

    /** May be read from another thread, for display. */
    public long messages() {
        return messages;
    }

    public boolean hasBegun() {
        return file != null;
    }

    @Override
    public void begin(Origin from, RunInfo run) {
        if (file == null) {
            file = path == null ? new Stdout() : create(path);
            // Release 0.1.0 reads only the plain version.
            encoder = new RecordEncoder(run.hasTimestamps() ? RecordLayout.VERSION_BLOCKS : RecordLayout.VERSION_PLAIN);
            encoder.beginFile();
        }
        dateGaps();
        origin = from;
        ring = from.live().map(RingOrigin::ring).orElse(null);
        receivedUpTo = 0;
        encoder().source(Source.of(run), now());
        flush();
        hasReadableStart = true;
    }

    @Override
    public Duration longestPause() {
        return Duration.ofMillis(1); // it bounds the error in a receive time
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        long own = MessageHandler.timeOf(message);
        if (ring == null) {
            time = own;
            dateGaps();
        }
        encoder().message(sequence, type, own == MessageHandler.NO_TIME ? receiveTime(sequence) : own, message);
        messages++;
        flushIfFull();
    }

    @Override
    public void onGap(long first, long count) {
        long received = ring == null ? Objects.requireNonNull(origin).gapTime() : receiveTime(first + count - 1);
        undated.add(new Gap(first, count));
        if (received != MessageHandler.NO_TIME) {
            time = received;
            dateGaps();
        }
    }

    @Override
    public void flush() {
        if (failure != null) {
            throw failure; // or a second flush would vouch for what the first one lost
        }
        try {
            if (file != null) {
                encoder().drainTo(file);
                file.flush();
            }
        } catch (IOException e) {
            failure = new Failure(
                    FileErrors.of("write to", Objects.requireNonNull(path), e).getMessage()
                            + (hasReadableStart
                                    ? "; what is there can be read, so go on in a new file"
                                    : "; nothing was recorded, so start again with --force"),
                    e);
            throw failure;
        }
    }

    @Override
    public void check() {
        if (file instanceof Stdout out) {
            out.checkReader();
        }
    }

    /** Marks the recording complete, and syncs it and its directory. */
    @Override
    public void close() throws IOException {
        try (OutputStream open = file) {
            if (open != null && failure == null) {
                dateGaps();
                encoder().end(now());
                flush();
                if (open instanceof FileOutputStream own && path != null && Files.isRegularFile(path)) {
                    own.getFD().sync();
                    syncName(path);
                }
            }
        } finally {
            if (encoder != null) {
                encoder.release();
                encoder = null;
                file = null;
            }
        }
    }

    /** Without this, a power cut may leave the content on the disk and the name not. */
    private static void syncName(Path path) throws IOException {
        Path directory = Objects.requireNonNull(path.toRealPath().getParent());
        boolean interrupted = Thread.interrupted(); // which would close the channel
        try (FileChannel channel = FileChannel.open(directory)) {
            channel.force(true);
        } catch (AccessDeniedException e) {
            Stderr.say("cannot read " + directory + " to sync it, so a power cut may lose " + path + "; run `sync`");
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private RecordEncoder encoder() {
        return Objects.requireNonNull(encoder);
    }

    /** Never before the message was published, so that a start by time can pass over all that has an earlier time. */
    private long receiveTime(long sequence) {
        if (ring != null && sequence >= receivedUpTo) {
            receivedUpTo = ring.published();
            time = now();
        }
        return time;
    }

    private long now() {
        return clockOffset + System.nanoTime();
    }

    private void dateGaps() {
        for (int i = 0; i < undated.size(); i++) {
            encoder().gap(undated.get(i).first(), undated.get(i).count(), time);
            flushIfFull();
        }
        undated.clear();
    }

    private void flushIfFull() {
        if (encoder().isFull()) {
            flush();
        }
    }

    /** Not a channel, which the interrupt that asks us to finish would close. */
    private FileOutputStream create(Path path) {
        try {
            if (!overwrite) {
                Files.createFile(path);
            } else if (FileKind.ofShared(path).isShared()) {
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
