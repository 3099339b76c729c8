package io.stampring.cli.internal.recording;

import io.stampring.StampringException;
import io.stampring.cli.internal.framing.BadInput;
import io.stampring.cli.internal.framing.Decompressor;
import io.stampring.cli.internal.framing.Lookahead;
import io.stampring.cli.internal.framing.Signature;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Unpacks a recording in zstd, xz or bzip2 for the library, which itself knows only gzip. */
final class PackedRecording extends FilterInputStream {
    private final String name;

    private PackedRecording(InputStream content, String name) {
        super(content);
        this.name = name;
    }

    /** What the library can read as it is passes untouched. The name is what errors call the input. */
    static InputStream unpackIfNeeded(InputStream input, String name) {
        Lookahead start = new Lookahead(input);
        return needsUnpacking(Signature.of(start)) ? new PackedRecording(Decompressor.unpack(start), name) : start;
    }

    static boolean needsUnpacking(@Nullable Signature signature) {
        return signature != null && signature.isCompression() && signature != Signature.GZIP;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    /** The library would take any {@link IOException} for a fault of the disk. */
    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        try {
            return in.read(target, offset, length);
        } catch (BadInput e) {
            throw new StampringException(StampringException.Reason.BAD_FILE, name + ": " + e.getMessage(), e);
        }
    }
}
