package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.framing.BadInput;
import io.stampring.cli.internal.framing.Bytes;
import io.stampring.cli.internal.framing.InputWindow;
import io.stampring.cli.internal.framing.Signature;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** A cursor over the frames of a capture. The fields describe the current one. */
abstract class CaptureReader extends Frame {
    /** The longest record or block. It is Wireshark's and libpcap's limit too. */
    static final int LONGEST_RECORD = 16 << 20;

    static final long NANOS_PER_SECOND = 1_000_000_000;

    final InputWindow window;
    boolean bigEndian;

    /** Which of the {@link #interfaces} the frame is from. */
    int interfaceId;

    private long position;
    private int recordLength;

    CaptureReader(InputStream input) {
        window = new InputWindow(input, LONGEST_RECORD);
    }

    static CaptureReader of(@Nullable Signature format, InputStream input) {
        return format == Signature.PCAPNG ? new PcapngReader(input) : new PcapReader(input);
    }

    /** False at the end. An {@link EOFException} if the capture is cut off, and {@link BadInput} if it is damaged. */
    abstract boolean next() throws IOException;

    /** How many interfaces the current part of the capture describes. */
    int interfaces() {
        return 1;
    }

    /** Where the current record starts, in the unpacked capture. */
    final long position() {
        return position;
    }

    /** Leaves the current record. False if no other follows. */
    final boolean nextRecord() throws IOException {
        window.consume(recordLength);
        position += recordLength;
        recordLength = 0;
        return window.require(1);
    }

    /** Reads the current record up to this length. */
    final void require(long count) throws IOException {
        if (count > LONGEST_RECORD) {
            throw damaged("a record claims " + count + " bytes, and the limit is 16 MiB");
        }
        if (!window.require((int) count)) {
            throw new EOFException();
        }
        recordLength = (int) count;
    }

    final int u8(int at) {
        return window.array()[window.start() + at] & 0xFF;
    }

    final int u16(int at) {
        return Bytes.u16(window.array(), window.start() + at, bigEndian);
    }

    final long u32(int at) {
        return Bytes.u32(window.array(), window.start() + at, bigEndian);
    }

    static BadInput damaged(String how) {
        return new BadInput("the capture is damaged: " + how + "; fetch it again, or mend it with pcapfix");
    }
}
