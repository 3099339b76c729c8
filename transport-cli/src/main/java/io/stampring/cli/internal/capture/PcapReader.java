package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.framing.BadInput;
import java.io.IOException;
import java.io.InputStream;

/** The pcap format: a file header, then a record for each frame. Files joined by {@code cat} are read whole. */
final class PcapReader extends CaptureReader {
    private static final long MICROSECONDS = 0xA1B2C3D4L;
    private static final long NANOSECONDS = 0xA1B23C4DL;
    /** Kuznetzov's variant, which some routers write, has eight more bytes before each frame. */
    private static final long MODIFIED = 0xA1B2CD34L;

    private static final int FILE_HEADER = 24;
    private static final int RECORD_HEADER = 16;
    private static final int MAJOR_VERSION = 2;

    private int recordHeader;
    private int nanosPerTick;

    PcapReader(InputStream input) {
        super(input);
    }

    @Override
    boolean next() throws IOException {
        while (nextRecord()) {
            require(RECORD_HEADER);
            if (recordHeader == 0 || isAnotherFileHeader()) {
                readFileHeader();
                continue;
            }
            long captured = u32(8);
            require(recordHeader + captured);
            time = u32(0) * NANOS_PER_SECOND + u32(4) * nanosPerTick;
            array = window.array();
            offset = window.start() + recordHeader;
            length = (int) captured;
            snapped = captured < u32(12);
            return true;
        }
        return false;
    }

    /** Read as a record, it would be one of the year 2055 or later, or of 2011 or 1998, that holds no bytes. */
    private boolean isAnotherFileHeader() {
        return u32(8) == 0 && (isMagic(u32(0)) || isMagic(Integer.toUnsignedLong(Integer.reverseBytes((int) u32(0)))));
    }

    private static boolean isMagic(long word) {
        return word == MICROSECONDS || word == NANOSECONDS || word == MODIFIED;
    }

    private void readFileHeader() throws IOException {
        require(FILE_HEADER);
        bigEndian = u8(0) == 0xA1;
        if (u16(4) != MAJOR_VERSION) {
            throw new BadInput("it is pcap of version " + u16(4) + ", not 2; convert it with editcap");
        }
        nanosPerTick = u32(0) == NANOSECONDS ? 1 : 1000;
        recordHeader = u32(0) == MODIFIED ? RECORD_HEADER + 8 : RECORD_HEADER;
        linkType = (int) u32(20) & 0xFFFF; // the bits above tell of a checksum after each frame
    }
}
