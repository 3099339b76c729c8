package io.stampring.cli.internal.framing;

import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Units;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Joined bzip2 streams. As with the {@code bzip2} command, other bytes may follow the last one. They are damage only if
 * they hold the remains of a stream, whose messages would be lost.
 */
final class Bzip2Input extends BlockInput {
    private static final int BUFFER = 1 << 16;
    private static final String MAGIC = "BZh";
    /** The marks of a block and of a stream's end have 48 bits, and start at any bit. */
    private static final long MARK_MASK = (1L << 48) - 1;

    private static final long BLOCK_MARK = 0x314159265359L;
    private static final long END_MARK = 0x177245385090L;

    private final InputStream packed;
    private @Nullable InputStream stream;
    private @Nullable IOException failure;

    Bzip2Input(InputStream input) throws IOException {
        packed = new BufferedInputStream(input, BUFFER);
        stream = new BZip2CompressorInputStream(packed);
    }

    /** By single bytes, since the library's bulk read drops what it has decoded when the next block fails. */
    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        int count = 0;
        try {
            while (failure == null && stream != null && count < length) {
                int next = stream.read();
                if (next >= 0) {
                    target[offset + count++] = (byte) next;
                } else if (count > 0) {
                    break; // a pipe's next stream may be long in coming
                } else {
                    stream = nextStream();
                }
            }
        } catch (IOException e) {
            failure = e;
        }
        if (count == 0 && failure != null) {
            throw failure;
        }
        return count == 0 && length > 0 ? -1 : count;
    }

    private @Nullable InputStream nextStream() throws IOException {
        packed.mark(MAGIC.length() + 1);
        int matched = 0;
        int next = packed.read();
        for (; matched < MAGIC.length() && next == MAGIC.charAt(matched); matched++) {
            next = packed.read();
        }
        if (matched > 0 && next < 0) {
            throw new EOFException();
        }
        packed.reset();
        if (matched == MAGIC.length() && next >= '1' && next <= '9') {
            return new BZip2CompressorInputStream(packed);
        }
        passOverRest();
        return null;
    }

    private void passOverRest() throws IOException {
        long count = 0;
        long recent = 0;
        boolean isPadding = true;
        for (int next; (next = packed.read()) >= 0; count++) {
            isPadding &= next == 0;
            recent = recent << Byte.SIZE | next;
            for (int shift = 0; shift < Byte.SIZE; shift++) {
                long mark = (recent >>> shift) & MARK_MASK;
                if (mark == BLOCK_MARK || mark == END_MARK) {
                    throw new BadInput("the bzip2 data is damaged (a later stream has no header); fetch it again");
                }
            }
        }
        if (!isPadding) {
            Stderr.say("passing over " + Units.count(count, "byte") + " of something else after the bzip2 data");
        }
    }
}
