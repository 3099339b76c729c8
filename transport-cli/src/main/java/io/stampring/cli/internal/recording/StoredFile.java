package io.stampring.cli.internal.recording;

import io.stampring.StampringException;
import io.stampring.cli.internal.framing.Inputs;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.cli.internal.tail.Origin;
import io.stampring.cli.internal.tail.TimeOrder;
import io.stampring.journal.JournalReader;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Position;
import io.stampring.ring.RunInfo;
import io.stampring.ring.Start;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A recording or a journal that is open, and stands at a start. One thread. */
public final class StoredFile extends Origin implements AutoCloseable {
    /** A pipe cannot be read ahead, so it is taken to allow what a ring does by default. */
    private static final int LONGEST_IN_A_PIPE = 1 << 20;

    private final String name;
    /** Null for a pipe. */
    private final @Nullable Path path;

    final JournalReader reader;
    final boolean isJournal;
    /** Of a plain recording; otherwise 0. */
    final long size;

    private StoredFile(String label, String name, @Nullable Path path, JournalReader reader) {
        super(label);
        this.name = name;
        this.path = path;
        this.reader = reader;
        isJournal = path != null && Files.isDirectory(path);
        size = path == null || isJournal || FileKind.compression(path) != null
                ? 0
                : path.toFile().length();
    }

    /** The path {@code -} is stdin. */
    static StoredFile open(String label, Path path, Start start) {
        String name = path.toString();
        StoredFile file;
        if (name.equals("-")) {
            if (Terminal.isAt(0)) {
                throw new IllegalArgumentException("stdin is a terminal; pipe a recording in, or name a file");
            }
            file = ofPipe(label, "stdin", Inputs.stdin());
        } else if (!Files.isDirectory(path) && !Files.isRegularFile(path)) {
            file = ofPipe(label, name, Inputs.open(path));
        } else if (PackedRecording.needsUnpacking(FileKind.compression(path))) {
            Supplier<InputStream> content = () -> PackedRecording.unpackIfNeeded(Inputs.openRaw(path), name);
            file = new StoredFile(label, name, path, JournalReader.open(content, name));
        } else {
            file = new StoredFile(label, name, path, JournalReader.open(path));
        }
        try {
            file.seek(start);
            return file;
        } catch (RuntimeException e) {
            file.close();
            throw e;
        }
    }

    private static StoredFile ofPipe(String label, String name, InputStream input) {
        return new StoredFile(label, name, null, JournalReader.open(PackedRecording.unpackIfNeeded(input, name), name));
    }

    @Override
    public Optional<RunInfo> run() {
        return reader.run().map(RunInfo.class::cast);
    }

    /** Not known if the messages around it have their publisher's times, which may be of another day. */
    @Override
    public long gapTime() {
        return run().filter(RunInfo::hasTimestamps).isPresent() ? MessageHandler.NO_TIME : reader.gapTime();
    }

    @Override
    public void close() {
        reader.close();
    }

    String name() {
        return name;
    }

    /** Where the reading stands, for an error. */
    String place() {
        return name + (isJournal ? ", sequence " + position() : ", byte offset " + reader.offset());
    }

    /** Where the reading stands, as {@code --from} takes it. */
    String position() {
        return reader.asSource().position().map(Position::toString).orElse("0");
    }

    /** Whether {@code --from} can name only its first run. */
    boolean isPipe() {
        return path == null;
    }

    /** The longest message that any of its rings allowed, as far as it can be read. */
    int longestAllowed() {
        return path == null ? LONGEST_IN_A_PIPE : Summary.ofSoundPart(path).longestAllowed();
    }

    /** Says if a time out of order has ended the reading early. A pipe may be live, so it is read for one message more. */
    void checkEnd(End end) {
        try {
            TimeOrder.checkEnd(label(), reader.asSource(), end, isPipe() ? 2 : TimeOrder.LOOK_AHEAD);
        } catch (StampringException | Failure unreadable) {
            // it lies past the end, and so nothing that was asked for is lost
        }
    }

    private void seek(Start start) {
        if (start.kind() == Start.Kind.POSITION) {
            if (!reader.seek(start.ringId(), start.value())) {
                throw noSuchRun(HexFormat.of().toHexDigits(start.ringId()));
            }
        } else if (!isJournal && start.kind() == Start.Kind.LAST) {
            passAllBut(start.value());
        } else if (!isJournal && start.kind() == Start.Kind.SEQUENCE) {
            startInFirstRunThatReaches(start.value());
        } else if (start.kind() != Start.Kind.OLDEST) {
            reader.seek(start);
        }
    }

    private void startInFirstRunThatReaches(long sequence) {
        messagesFrom = sequence;
        gapsFrom = sequence;
        if (sequence < reader.position()) { // what came before the recording began is a gap
            run().ifPresent(first -> reader.seek(first.ringId(), sequence));
        }
    }

    /** Unlike a seek, this leaves the gap before the last messages to be read. */
    private void passAllBut(long count) {
        if (path == null) {
            throw new IllegalArgumentException(
                    "the end of " + name + " is not known in advance; start at a sequence or a time");
        }
        reader.onGap((first, length) -> {});
        for (long left = Summary.ofSoundPart(path).total().messages - count; left > 0 && reader.isReady(); ) {
            left -= reader.poll((sequence, type, message) -> {}, (int) Math.min(left, Integer.MAX_VALUE));
        }
    }

    private Failure noSuchRun(String id) {
        return new Failure(
                isPipe()
                        ? name + " does not begin with the run " + id
                                + ", and cannot be searched for it; save it as a plain or gzipped file first"
                        : name + " has no run with the id " + id + "; `info` lists them");
    }
}
