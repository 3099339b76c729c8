package io.stampring.internal.journal.format;

import static io.stampring.internal.journal.format.RecordLayout.HEADER_LENGTH;

import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.Window;
import org.jspecify.annotations.Nullable;

/** Brings a record into the buffer and says whether it is sound, so that reading it needs no further check. */
final class RecordChecker {
    /** What is wrong with a record, as an error says it. */
    enum Verdict {
        SOUND(""),
        CUT_SHORT("it ends within a record"),
        BAD_HEADER("a header's checksum is wrong"),
        IMPOSSIBLE("a record is not one that a recorder writes"),
        BAD_PAYLOAD("a payload's checksum is wrong"),
        BAD_GAP("a gap's length is impossible"),
        BAD_BLOCK("a block's messages do not fill it");

        final String problem;

        Verdict(String problem) {
            this.problem = problem;
        }
    }

    private final Input input;
    private final ReadBuffer buffer;
    private final Window view;

    RecordChecker(Input input, ReadBuffer buffer) {
        this.input = input;
        this.buffer = buffer;
        view = buffer.view();
    }

    /** The source is null ahead of the first description. */
    Verdict check(long offset, int version, @Nullable Source source) {
        if (!buffer.require(input, offset, HEADER_LENGTH)) {
            return Verdict.CUT_SHORT;
        }
        int at = buffer.index(offset);
        int checksum = buffer.checksum(offset, RecordLayout.HEADER_CHECKSUM_OFFSET);
        if ((checksum ^ RecordLayout.salt(version, offset)) != view.getInt(at + RecordLayout.HEADER_CHECKSUM_OFFSET)) {
            return Verdict.BAD_HEADER;
        }
        int kind = view.getChar(at + RecordLayout.KIND_OFFSET);
        int length = view.getInt(at + RecordLayout.LENGTH_OFFSET);
        long room = Stamps.SEQUENCE_LIMIT - view.getLong(at + RecordLayout.SEQUENCE_OFFSET);
        boolean known = version != RecordLayout.VERSION_PLAIN
                || (kind <= RecordLayout.KIND_END && view.getLong(at + RecordLayout.TIME_OFFSET) >= 0);
        if (!known || length < 0 || !fits(kind, length, source) || room < 0 || room > Stamps.SEQUENCE_LIMIT) {
            return Verdict.IMPOSSIBLE;
        }
        long checksums = view.getLong(at + RecordLayout.PAYLOAD_CHECKSUM_OFFSET);
        if (!buffer.require(input, offset, HEADER_LENGTH + length)) {
            return Verdict.CUT_SHORT;
        } else if (view.getLong(buffer.index(offset) + RecordLayout.PAYLOAD_CHECKSUM_OFFSET) != checksums) {
            return Verdict.BAD_HEADER; // it was read anew, and has been replaced
        }
        return checkPayload(offset, kind, length, room, source == null ? 0 : source.maxMessage());
    }

    private Verdict checkPayload(long offset, int kind, int length, long room, int longest) {
        int at = buffer.index(offset);
        int payload = at + HEADER_LENGTH;
        if (buffer.checksum(offset + HEADER_LENGTH, length) != view.getInt(at + RecordLayout.PAYLOAD_CHECKSUM_OFFSET)) {
            return Verdict.BAD_PAYLOAD;
        } else if (kind == RecordLayout.KIND_GAP) {
            return view.getLong(payload) > 0 && view.getLong(payload) <= room ? Verdict.SOUND : Verdict.BAD_GAP;
        } else if (kind == RecordLayout.KIND_BLOCK) {
            int count = view.getChar(at + RecordLayout.TYPE_OFFSET);
            return count <= room && countMessages(payload, payload + length, longest) == count
                    ? Verdict.SOUND
                    : Verdict.BAD_BLOCK;
        }
        return Verdict.SOUND;
    }

    private boolean fits(int kind, int length, @Nullable Source source) {
        if (kind == RecordLayout.KIND_SOURCE) {
            return length <= Source.MAX_LENGTH && (source == null || !input.isSegment()); // a segment has one
        } else if (kind == RecordLayout.KIND_END) {
            return length == 0;
        } else if (source == null) {
            return kind == RecordLayout.KIND_SEGMENT && length == SegmentHeader.LENGTH;
        }
        return switch (kind) {
            case RecordLayout.KIND_MESSAGE -> length <= source.maxMessage();
            case RecordLayout.KIND_BLOCK -> length > 0 && length <= RecordLayout.LONGEST_BLOCK;
            case RecordLayout.KIND_GAP -> length == Long.BYTES;
            default -> false;
        };
    }

    /** Returns -1 unless they fill the range exactly. */
    private int countMessages(int start, int end, int longest) {
        int count = 0;
        int at = start;
        for (; at <= end - Integer.BYTES; count++) {
            int word = view.getInt(at);
            int length = RecordLayout.entryLength(word);
            if (length > longest) {
                return -1;
            }
            int stride = length + (word < 0 ? Integer.BYTES + Long.BYTES : Integer.BYTES);
            // In a run of like messages no address depends on a load, so the loads overlap.
            for (at += stride; at <= end - Integer.BYTES && view.getInt(at) == word; at += stride) {
                count++;
            }
        }
        return at == end ? count : -1;
    }
}
