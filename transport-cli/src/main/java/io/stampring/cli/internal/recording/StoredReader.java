package io.stampring.cli.internal.recording;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.StampringException;
import io.stampring.cli.internal.framing.Inputs;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.cli.internal.tail.RunHandler;
import io.stampring.cli.internal.tail.Start;
import io.stampring.internal.journal.format.Source;
import io.stampring.journal.JournalReader;
import io.stampring.ring.MessageHandler;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A recording or a journal, as {@code tail}, {@code replay} and {@code info} read it. One thread. */
public final class StoredReader implements AutoCloseable {
    private static final int BATCH = 1024;
    private static final long WAIT_NANOS = MILLISECONDS.toNanos(400);

    /** A pipe cannot be read ahead, so it is taken to allow what a ring does by default. */
    private static final int LONGEST_IN_A_PIPE = 1 << 20;

    private final String name;
    /** Null for a pipe. */
    private final @Nullable Path path;

    private final JournalReader loop;
    private final boolean isJournal;
    /** Whether the library reads a stream, in which it cannot search for a later run. */
    private final boolean isStream;
    /** Of a plain recording; otherwise 0. */
    private final long size;

    private Consumer<String> onDamage = Stderr::say;
    private @Nullable End end;
    private UnaryOperator<RunHandler> filter = UnaryOperator.identity();
    /** The exit code for what was read past: damage, or whole runs that retention took first. */
    private int skippedExitCode = Exit.DONE;

    /** Where a journal ended when it was opened. Its writer may be faster than we are. */
    private record End(long ringId, long sequence) {}

    private StoredReader(String name, @Nullable Path path, JournalReader loop, boolean isStream) {
        this.name = name;
        this.path = path;
        this.loop = loop;
        this.isStream = isStream;
        isJournal = path != null && Files.isDirectory(path);
        size = path == null || isJournal || FileKind.compression(path) != null
                ? 0
                : path.toFile().length();
    }

    /** Unless it is to follow, it ends where the journal does now. */
    public static StoredReader open(Path path, Start start, boolean follow) {
        String name = path.toString();
        StoredReader reader;
        if (!Files.isDirectory(path) && !Files.isRegularFile(path)) {
            reader = ofStream(name, null, Inputs.open(path));
        } else if (PackedRecording.needsUnpacking(FileKind.compression(path))) {
            reader = ofStream(name, path, Inputs.openRaw(path));
        } else {
            reader = new StoredReader(name, path, JournalReader.open(path), false);
        }
        return reader.startAt(start, follow);
    }

    public static StoredReader stdin(Start start) {
        if (Terminal.isAt(0)) {
            throw new IllegalArgumentException("stdin is a terminal; pipe a recording in, or name a file");
        }
        return ofStream("stdin", null, Inputs.stdin()).startAt(start, false);
    }

    private static StoredReader ofStream(String name, @Nullable Path path, InputStream input) {
        return new StoredReader(
                name, path, JournalReader.open(PackedRecording.unpackIfNeeded(input, name), name), true);
    }

    /** Where the reading stands, for an error. */
    String place() {
        return name + (isJournal ? ", sequence " + position() : ", byte offset " + loop.offset());
    }

    /** Where the reading stands, as {@code --from} takes it. */
    String position() {
        return source().map(run -> Start.id(run.id()) + ":").orElse("") + loop.position();
    }

    /** Whether {@code --from} can name a run other than the first. */
    boolean canSeekToRun() {
        return !isStream;
    }

    /** The ring that the next message came from. Empty if nothing was ever written. */
    public Optional<Source> source() {
        return loop.run().map(Source::of);
    }

    /** The longest message that any of its rings allowed, as far as it can be read. */
    public int longestAllowed() {
        return path == null ? LONGEST_IN_A_PIPE : Summary.longestAllowed(path);
    }

    /** The end of a progress line. May be called from another thread, for display. */
    public String progress() {
        return size == 0 ? "" : " (" + 100 * loop.offset() / size + "%)";
    }

    /** Of the record in hand, in its file. */
    public long offset() {
        return loop.offset();
    }

    /**
     * Inside a gap handler: when the gap was received. {@code NO_TIME} if that is not known, or if the messages around it
     * have their publisher's times, which may be of another day.
     */
    long gapTime() {
        Source source = source().orElse(null);
        return source == null || source.timestamps() ? MessageHandler.NO_TIME : loop.gapTime();
    }

    public boolean isComplete() {
        return loop.isComplete();
    }

    /** Sends a journal's damage here, and not to stderr. */
    public void onDamage(Consumer<String> handler) {
        onDamage = handler;
    }

    /** Reads to the end. */
    public void readAll(RunHandler handler) throws InterruptedException {
        MessageHandler filtered = attach(handler);
        while (poll(filtered, BATCH)) {
            Signals.check();
        }
    }

    /** Returns the handler to poll with. */
    MessageHandler attach(RunHandler handler) {
        RunHandler first = filter.apply(handler);
        loop.onGap(first);
        loop.onRun(run -> {
            Source source = Source.of(run);
            loop.endBatch();
            first.begin(source);
        });
        return first;
    }

    /** False if there is nothing more to read. A journal is read past its damage, and a recording throws there. */
    boolean poll(MessageHandler handler, long limit) {
        try {
            long wanted = loop.isReady() ? Math.min(Math.min(limit, BATCH), distanceToEnd()) : 0;
            if (wanted <= 0) {
                return false;
            }
            loop.poll(handler, (int) wanted);
        } catch (StampringException e) {
            boolean removed = e.reason() == StampringException.Reason.MESSAGES_LOST;
            if (!isJournal || !(removed || e.reason() == StampringException.Reason.BAD_FILE)) {
                throw e;
            }
            skippedExitCode = removed && skippedExitCode != Exit.FAILED ? Exit.INCOMPLETE : Exit.FAILED;
            onDamage.accept(String.valueOf(e.getMessage()));
        }
        return true;
    }

    /** Waits a little for a journal to grow. */
    void await() throws InterruptedException {
        loop.await(WAIT_NANOS, TimeUnit.NANOSECONDS);
    }

    /** The exit code, given that of all else. Says on stderr where a recording stops that was cut short. */
    public int finish(boolean readAll, int code) {
        if (readAll && !isJournal && !loop.isComplete()) {
            Stderr.say(name + " was cut short, or is still being written: its last whole record ends at byte offset "
                    + loop.offset());
            return Exit.INCOMPLETE;
        }
        return skippedExitCode == Exit.DONE ? code : skippedExitCode;
    }

    @Override
    public void close() {
        loop.close();
    }

    private long distanceToEnd() {
        End last = end;
        boolean inLastRun = last != null
                && source().filter(source -> source.id() == last.ringId()).isPresent();
        return last != null && inLastRun ? last.sequence() - loop.position() : Long.MAX_VALUE;
    }

    private StoredReader startAt(Start start, boolean follow) {
        try {
            if (isJournal && !follow) {
                loop.seekToEnd();
                end = source().map(source -> new End(source.id(), loop.position()))
                        .orElse(null);
                loop.seekToOldest();
            }
            seek(start);
            return this;
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    private void seekToLast(long count) {
        if (path == null) {
            throw new IllegalArgumentException(
                    "the end of " + name + " is not known in advance; start at a sequence or a time");
        } else if (isJournal) {
            loop.seekToLast(count);
        } else {
            filter = RecordingStartFilter.afterMessages(
                    Summary.readSoundPart(path).total().messages - count);
        }
    }

    private Failure noSuchRun(String id) {
        return new Failure(
                canSeekToRun()
                        ? name + " has no run with the id " + id + "; `info` lists them"
                        : name + " does not begin with the run " + id
                                + ", and cannot be searched for it; save it as a plain or gzipped file first");
    }

    private void seek(Start start) {
        if (start.equals(Start.OLDEST)) {
            return;
        }
        switch (start.kind()) {
            case LAST -> seekToLast(start.value());
            case TIME -> loop.seekToTime(start.value());
            case SEQUENCE -> {
                Long ringId = start.ringId();
                if (ringId != null) {
                    if (!loop.seek(ringId, start.value())) {
                        throw noSuchRun(Start.id(ringId));
                    }
                } else if (isJournal) {
                    loop.seek(start.value());
                } else {
                    filter = RecordingStartFilter.atSequence(start.value());
                }
            }
        }
    }
}
