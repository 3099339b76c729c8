package io.stampring.internal.journal.format;

import io.stampring.ring.MessageHandler;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/** A place between two records of a segment, and what the segment holds before it. An index is a list of these. */
public final class Checkpoint {
    /** Seven fields, in the order below, and their checksum. */
    public static final int LENGTH = 8 * Long.BYTES;

    private static final int CHECKED_LENGTH = LENGTH - Long.BYTES;

    public long offset;
    private long sequence;
    private long messages;
    private long gaps;
    private long firstTime = MessageHandler.NO_TIME;
    private long lastTime = MessageHandler.NO_TIME;
    private long latestTime = MessageHandler.NO_TIME;

    public Checkpoint() {}

    /** At a segment's first message. */
    public Checkpoint(SegmentHeader header, long offset) {
        this.offset = offset;
        sequence = header.firstSequence();
    }

    /** The next one. */
    public long sequence() {
        return sequence;
    }

    public long messages() {
        return messages;
    }

    public long gaps() {
        return gaps;
    }

    public long firstTime() {
        return firstTime;
    }

    public long lastTime() {
        return lastTime;
    }

    /** No message so far in the segment is later. Unlike the messages' own times it never falls, so it can be searched. */
    public long latestTime() {
        return latestTime;
    }

    public void addMessage(long time) {
        if (time != lastTime || messages == 0) {
            firstTime = messages == 0 ? time : firstTime;
            lastTime = time;
            latestTime = Math.max(latestTime, time);
        }
        messages++;
        sequence++;
    }

    /** After damage, whose messages may have had any time. */
    void forgetLatestTime() {
        latestTime = Long.MAX_VALUE;
    }

    public void addGapUpTo(long end) {
        if (end > sequence) {
            gaps++;
            sequence = end;
        }
    }

    /** Returns this. */
    public Checkpoint set(Checkpoint other) {
        offset = other.offset;
        sequence = other.sequence;
        messages = other.messages;
        gaps = other.gaps;
        firstTime = other.firstTime;
        lastTime = other.lastTime;
        latestTime = other.latestTime;
        return this;
    }

    /** Fills a little-endian buffer of {@link #LENGTH} bytes, and returns it ready to be written. */
    ByteBuffer encode(ByteBuffer bytes, CRC32C crc, long fingerprint) {
        bytes.clear().putLong(offset).putLong(sequence).putLong(messages).putLong(gaps);
        bytes.putLong(firstTime).putLong(lastTime).putLong(latestTime);
        long check = RecordLayout.checksum(crc, bytes, 0, CHECKED_LENGTH) ^ fingerprint;
        return bytes.clear().putLong(CHECKED_LENGTH, check);
    }

    /** False if the bytes are damaged. */
    boolean decode(ByteBuffer bytes, CRC32C crc, long fingerprint) {
        long check = RecordLayout.checksum(crc, bytes, 0, CHECKED_LENGTH) ^ fingerprint;
        offset = bytes.clear().getLong();
        sequence = bytes.getLong();
        messages = bytes.getLong();
        gaps = bytes.getLong();
        firstTime = bytes.getLong();
        lastTime = bytes.getLong();
        latestTime = bytes.getLong();
        return bytes.getLong() == check;
    }
}
