package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.framing.InputWindow;
import io.stampring.cli.internal.framing.Inputs;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.tail.Source;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.Platform;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Objects;
import java.util.zip.CRC32C;
import java.util.zip.ZipException;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** A cursor over a recording's records. It holds one at a time, and never more memory than twice what it has read. */
public final class RecordingReader implements AutoCloseable {
    /** What the cursor is on. */
    public enum Item {
        SOURCE,
        MESSAGE,
        GAP
    }

    private final String name;
    private final InputStream input;
    private final InputWindow window;
    private final CRC32C crc = new CRC32C();
    private final UnsafeBuffer header;
    private final UnsafeBuffer payload;
    private @Nullable Source source;
    private long offset;
    private int size;
    private boolean complete;

    public RecordingReader(Path path) {
        this(path.toString(), Inputs.open(path));
    }

    public RecordingReader(String name, InputStream input) {
        Platform.current(); // names a missing JVM flag, before Agrona stumbles over it
        this.name = name;
        this.input = input;
        window = new InputWindow(input, RecordLayout.HEADER_LENGTH + RingGeometry.MAX_MESSAGE);
        header = new UnsafeBuffer(0, 0);
        payload = new UnsafeBuffer(0, 0);
    }

    /** The longest message that any ring in a recording allows, as far as the file can be read. */
    public static int longestAllowed(Path path) throws IOException {
        int longest = 0;
        try (RecordingReader reader = new RecordingReader(path)) {
            while (reader.next() != null) {
                longest = Math.max(longest, reader.source().maxMessage());
                reader.skipMessages();
            }
        } catch (Failure | EOFException | ZipException damageThatTheReplayReportsInItsPlace) {
            return longest;
        }
        return longest;
    }

    /** Null at the end. Throws {@link Failure} at damage, with its offset. */
    public @Nullable Item next() {
        try {
            if (offset == 0 && size == 0) {
                readFileHeader();
            }
            consume();
            return complete ? null : readRecord();
        } catch (EOFException cutShortInGzip) {
            return null;
        } catch (IOException e) {
            throw new Failure(
                    "cannot read " + name + " at byte offset " + offset + ": " + e.getMessage() + "; check the disk",
                    e);
        }
    }

    /** At the end: says on stderr where a recording stops that was cut short, and returns whether it was. */
    public boolean reportIfCutShort() {
        if (!complete) {
            Stderr.say(name + " was cut short, or is still being written: its last whole record ends at byte offset "
                    + offset);
        }
        return !complete;
    }

    public boolean isComplete() {
        return complete;
    }

    public long offset() {
        return offset;
    }

    public Source source() {
        return Objects.requireNonNull(source);
    }

    public long sequence() {
        return header.getLong(RecordLayout.SEQUENCE_OFFSET);
    }

    public int type() {
        return header.getChar(RecordLayout.TYPE_OFFSET);
    }

    public long time() {
        return header.getLong(RecordLayout.TIME_OFFSET);
    }

    public DirectBuffer payload() {
        return payload;
    }

    public long gapLength() {
        return payload.getLong(0);
    }

    @Override
    public void close() throws IOException {
        input.close();
    }

    /** Passes over the messages that come next, without the cost of their checksums. */
    private void skipMessages() throws IOException {
        for (consume(); show(header, 0, RecordLayout.HEADER_LENGTH); consume()) {
            int length = header.getInt(RecordLayout.LENGTH_OFFSET);
            if (header.getChar(RecordLayout.KIND_OFFSET) != RecordLayout.KIND_MESSAGE
                    || length < 0
                    || length > source().maxMessage()
                    || !window.require(RecordLayout.HEADER_LENGTH + length)) {
                return;
            }
            size = RecordLayout.HEADER_LENGTH + length;
        }
    }

    private void consume() {
        window.consume(size);
        offset += size;
        size = 0;
    }

    private void readFileHeader() throws IOException {
        if (!show(header, 0, RecordLayout.FILE_HEADER_LENGTH) || header.getLong(0) != RecordLayout.MAGIC) {
            throw new Failure(name + " is not a recording, or ends before its first record; check the path");
        }
        long version = header.getLong(RecordLayout.VERSION_OFFSET);
        if (version != RecordLayout.VERSION) {
            throw new Failure(name + " has format version " + Long.toUnsignedString(version)
                    + ", and this release reads " + RecordLayout.VERSION + "; upgrade Stampring");
        }
        size = RecordLayout.FILE_HEADER_LENGTH;
    }

    private @Nullable Item readRecord() throws IOException {
        if (!show(header, 0, RecordLayout.HEADER_LENGTH)) {
            return null;
        }
        check(
                matches(0, RecordLayout.HEADER_CHECKSUM_OFFSET, RecordLayout.HEADER_CHECKSUM_OFFSET),
                "a header's checksum is wrong");
        int kind = header.getChar(RecordLayout.KIND_OFFSET);
        int length = header.getInt(RecordLayout.LENGTH_OFFSET);
        check(isPossible(kind, length), "a record is not one that a recorder writes");
        if (!show(payload, RecordLayout.HEADER_LENGTH, length)) {
            return null;
        }
        show(header, 0, RecordLayout.HEADER_LENGTH); // the bytes may have moved
        check(
                matches(RecordLayout.HEADER_LENGTH, length, RecordLayout.PAYLOAD_CHECKSUM_OFFSET),
                "a payload's checksum is wrong");
        size = RecordLayout.HEADER_LENGTH + length;
        return interpret(kind);
    }

    private @Nullable Item interpret(int kind) throws IOException {
        switch (kind) {
            case RecordLayout.KIND_MESSAGE -> {
                return Item.MESSAGE;
            }
            case RecordLayout.KIND_GAP -> {
                check(
                        gapLength() > 0 && gapLength() <= Stamps.SEQUENCE_LIMIT - sequence(),
                        "a gap's length is impossible");
                return Item.GAP;
            }
            case RecordLayout.KIND_SOURCE -> {
                source = Source.decode(payload);
                check(source != null, "the ring's description is malformed");
                return Item.SOURCE;
            }
            default -> {
                offset += size;
                check(!window.require(size + 1), "something follows its end");
                size = 0;
                complete = true;
                return null;
            }
        }
    }

    private boolean isPossible(int kind, int length) {
        boolean fits =
                switch (kind) {
                    case RecordLayout.KIND_SOURCE -> length <= Source.MAX_LENGTH;
                    case RecordLayout.KIND_MESSAGE -> source != null && length <= source.maxMessage();
                    case RecordLayout.KIND_GAP -> source != null && length == Long.BYTES;
                    case RecordLayout.KIND_END -> length == 0;
                    default -> false;
                };
        return fits && length >= 0 && sequence() >= 0 && sequence() <= Stamps.SEQUENCE_LIMIT && time() >= 0;
    }

    private boolean show(UnsafeBuffer view, int from, int length) throws IOException {
        boolean there = window.require(from + length);
        if (there) {
            view.wrap(window.array(), window.start() + from, length);
        }
        return there;
    }

    private boolean matches(int from, int length, int checksumOffset) {
        return RecordLayout.checksum(crc, window.array(), window.start() + from, length)
                == header.getInt(checksumOffset);
    }

    private void check(boolean sound, String problem) {
        if (!sound) {
            throw new Failure(name + " is damaged at byte offset " + offset + " (" + problem
                    + "); all before that is sound, and `head -c " + offset + "` keeps it");
        }
    }
}
