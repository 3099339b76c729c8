package io.stampring.internal.journal.format;

import static io.stampring.StampringException.Reason.BAD_FILE;
import static io.stampring.internal.journal.format.RecordLayout.HEADER_LENGTH;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.RecordChecker.Verdict;
import io.stampring.internal.os.Window;
import java.io.InputStream;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Steps through the descriptions, messages and gaps of one recording or segment. It holds one record at a time. */
public final class RecordingReader implements AutoCloseable {
    /** What the reader is on. */
    public enum Item {
        SOURCE,
        MESSAGE,
        GAP
    }

    private final Input input;
    private final ReadBuffer buffer;
    private final RecordChecker checker;
    private final boolean isSegment;
    private final boolean ownsBuffer;

    private final Window view;
    private final Window payload = new Window();
    private @Nullable Source source;
    private @Nullable SegmentHeader segmentHeader;
    private int version;
    private long offset;
    private int size;
    private boolean complete;
    /** Of the last sound record that was read. */
    private long soundOffset;

    private long soundChecksums;

    private long sequence;
    private int type;
    private long time;
    /** Where in the buffer the rest of the block in hand lies. */
    private int blockAt;

    private int blockEnd;

    /** The stream may be packed with gzip. */
    public RecordingReader(String name, InputStream input) {
        this(new StreamInput(name, input), new ReadBuffer(), true);
    }

    /** The buffer stays the caller's. */
    public RecordingReader(Input input, ReadBuffer buffer) {
        this(input, buffer, false);
    }

    RecordingReader(Input input, ReadBuffer buffer, boolean ownsBuffer) {
        this.ownsBuffer = ownsBuffer;
        this.input = input;
        this.buffer = buffer;
        isSegment = input.isSegment();
        checker = new RecordChecker(input, buffer);
        view = buffer.view();
        buffer.clear();
    }

    /** Null at the end of what is whole. Throws {@link StampringException} at damage, with its offset. */
    public @Nullable Item next() {
        return nextInBlock() ? Item.MESSAGE : nextRecord();
    }

    public String name() {
        return input.name();
    }

    /** Whether the end mark has been read, and any packing around it was whole. */
    public boolean isComplete() {
        return complete;
    }

    /** Of the record in hand, or else of the end of the last whole one. */
    public long offset() {
        return offset;
    }

    public Source source() {
        return Objects.requireNonNull(source);
    }

    public long sequence() {
        return sequence;
    }

    public int type() {
        return type;
    }

    public long time() {
        return time;
    }

    /** A message carries its time, for {@code MessageHandler.timeOf}. */
    public DirectBuffer payload() {
        return payload;
    }

    public long gapLength() {
        return payload.getLong(0);
    }

    @Override
    public void close() {
        if (ownsBuffer) {
            buffer.release();
        }
        input.close();
    }

    /** Whether another file has the last record that was read here, in the same place. */
    boolean isContinuedBy(RecordingReader other) {
        return other.buffer.require(other.input, soundOffset, HEADER_LENGTH)
                && other.view.getLong(other.buffer.index(soundOffset) + RecordLayout.PAYLOAD_CHECKSUM_OFFSET)
                        == soundChecksums;
    }

    /** What lies beyond the record in hand is read afresh. */
    void dropReadAhead() {
        buffer.clear();
    }

    /** Null unless the file is a segment whose description has been read. */
    @Nullable
    SegmentHeader segmentHeader() {
        return segmentHeader;
    }

    /** Where the record in hand ends. */
    long end() {
        return offset + size;
    }

    /** Steps to the next message of the block in hand, if there is one. */
    public boolean nextInBlock() {
        int at = blockAt;
        if (at >= blockEnd) {
            return false;
        }
        int word = view.getInt(at);
        at += Integer.BYTES;
        if (word < 0) {
            time = view.getLong(at);
            at += Long.BYTES;
        }
        int length = RecordLayout.entryLength(word);
        payload.show(view.addressOffset() + at, length);
        payload.time(time);
        type = word & RecordLayout.ENTRY_TYPE_MASK;
        sequence++;
        blockAt = at + length;
        return true;
    }

    /** In a segment: the next record is the one at this offset. */
    void moveTo(long record) {
        offset = record;
        size = 0;
        blockEnd = 0;
        complete = false;
    }

    /** In a segment, after damage: whether a writer has since put a sound record in its place. */
    boolean isMended() {
        return check() == Verdict.SOUND;
    }

    /** In a segment, after damage: moves to the next sound record, if there is one. */
    boolean skipDamage() {
        for (long at = offset + 1; buffer.require(input, at, HEADER_LENGTH); at++) {
            int kind = view.getChar(buffer.index(at) + RecordLayout.KIND_OFFSET);
            if (kind > 0 && kind <= RecordLayout.KIND_BLOCK && checker.check(at, version, source) == Verdict.SOUND) {
                if (input.canChange()) {
                    buffer.clear();
                }
                // A restarted writer may have written both during the search.
                moveTo(input.canChange() && isMended() ? offset : at);
                return true;
            }
        }
        buffer.clear();
        return false;
    }

    StampringException damage(String problem) {
        String place = "byte offset " + offset + (input.isPacked() ? " of its unpacked data" : "");
        String unpack = input.isPacked() ? "gzip -dc | " : "";
        String head = "`" + unpack + "head -c " + offset + "`";
        if (!isSegment && startsAnotherFile()) {
            return new StampringException(
                    BAD_FILE,
                    name() + " is several files joined, and the second starts at " + place + "; read the files that it"
                            + " was made from, or split it: " + head + " gives the first, and `" + unpack + "tail -c +"
                            + (offset + 1) + "` the rest");
        }
        String cure = isSegment
                ? "what is sound after it can still be read, and a backup of the file may have the rest"
                : "all before that is sound, and " + head + " keeps it";
        return new StampringException(BAD_FILE, name() + " is damaged at " + place + " (" + problem + "); " + cure);
    }

    private boolean startsAnotherFile() {
        return buffer.require(input, offset, Long.BYTES) && view.getLong(buffer.index(offset)) == RecordLayout.MAGIC;
    }

    private @Nullable Item nextRecord() {
        if (end() == 0) {
            readFileHeader();
        }
        offset += size;
        size = 0;
        Verdict verdict = complete ? Verdict.CUT_SHORT : check();
        if (verdict == Verdict.CUT_SHORT) {
            return null;
        } else if (verdict != Verdict.SOUND) {
            throw damage(verdict.problem);
        }
        int at = buffer.index(offset);
        int length = view.getInt(at + RecordLayout.LENGTH_OFFSET);
        type = view.getChar(at + RecordLayout.TYPE_OFFSET);
        sequence = view.getLong(at + RecordLayout.SEQUENCE_OFFSET);
        time = view.getLong(at + RecordLayout.TIME_OFFSET);
        soundOffset = offset;
        soundChecksums = view.getLong(at + RecordLayout.PAYLOAD_CHECKSUM_OFFSET);
        payload.keepAlive(buffer.owner());
        payload.show(view.addressOffset() + at + HEADER_LENGTH, length);
        payload.time(time);
        size = HEADER_LENGTH + length;
        return interpret(view.getChar(at + RecordLayout.KIND_OFFSET), at);
    }

    /** What is held of a segment's unsound record may be a torn tail that is gone by now, so it is read afresh. */
    private Verdict check() {
        Verdict verdict = checker.check(offset, version, source);
        if (verdict != Verdict.SOUND && input.canChange() && buffer.holds(offset)) {
            buffer.clear();
            verdict = checker.check(offset, version, source);
        }
        return verdict;
    }

    private @Nullable Item interpret(int kind, int at) {
        switch (kind) {
            case RecordLayout.KIND_MESSAGE -> {
                return Item.MESSAGE;
            }
            case RecordLayout.KIND_BLOCK -> {
                blockAt = at + HEADER_LENGTH;
                blockEnd = at + size;
                sequence--;
                return next();
            }
            case RecordLayout.KIND_GAP -> {
                return Item.GAP;
            }
            case RecordLayout.KIND_SOURCE -> {
                Source described = Source.decode(payload);
                if (described == null) {
                    throw damage("the ring's description is malformed");
                }
                source = described.withFlags(type);
                return Item.SOURCE;
            }
            case RecordLayout.KIND_SEGMENT -> {
                return readSegmentHeader();
            }
            default -> {
                moveTo(end());
                if (!isSegment && buffer.require(input, offset, 1)) {
                    throw damage("something follows its end");
                }
                complete = !input.isPackingCut();
                return null;
            }
        }
    }

    private @Nullable Item readSegmentHeader() {
        SegmentHeader header = SegmentHeader.decode(sequence, time, type, payload);
        if (header == null || offset != RecordLayout.FILE_HEADER_LENGTH) {
            throw damage("the segment's header is malformed");
        }
        Item item = nextRecord();
        segmentHeader = item == Item.SOURCE ? header.of(source()) : null;
        return item;
    }

    private void readFileHeader() {
        if (!buffer.require(input, 0, RecordLayout.FILE_HEADER_LENGTH) || view.getLong(0) != RecordLayout.MAGIC) {
            throw isSegment
                    ? damage("it does not start as a segment does")
                    : new StampringException(
                            BAD_FILE, name() + " is not a recording, or ends before its first record; check the path");
        }
        long found = view.getLong(RecordLayout.VERSION_OFFSET);
        if (found != RecordLayout.VERSION_PLAIN && found != RecordLayout.VERSION_BLOCKS) {
            throw new UnknownVersionException(name(), found);
        }
        version = (int) found;
        size = RecordLayout.FILE_HEADER_LENGTH;
    }
}
