package io.stampring.internal.journal.format;

import io.stampring.StampringException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** A recording in a stream, which is unpacked if it starts as gzip does. One thread, but for {@link #close}. */
public final class StreamInput implements Input {
    private static final byte[] GZIP_MAGIC = {0x1F, (byte) 0x8B};
    private static final int CHUNK = 1 << 16;

    private final String name;
    private final InputStream raw;
    private final byte[] chunk = new byte[CHUNK];
    private @Nullable InputStream unpacked;
    private boolean packingCut;

    public StreamInput(String name, InputStream raw) {
        this.name = name;
        this.raw = raw;
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public boolean canChange() {
        return false;
    }

    @Override
    public boolean isPacked() {
        return unpacked instanceof GzipInput;
    }

    @Override
    public boolean isPackingCut() {
        return packingCut;
    }

    @Override
    public int read(ByteBuffer into, long offset) {
        try {
            if (unpacked == null) {
                unpacked = unpack();
            }
            int count = unpacked.read(chunk, 0, Math.min(CHUNK, into.remaining()));
            into.put(chunk, 0, Math.max(count, 0));
            return count;
        } catch (EOFException cutShort) {
            packingCut = true;
            return -1;
        } catch (ZipException e) {
            throw new StampringException(
                    StampringException.Reason.BAD_FILE,
                    name + " is damaged at byte offset " + offset + " of its unpacked data (gzip: " + e.getMessage()
                            + "); restore it from a backup, or read what `gzip -dc` can save of it",
                    e);
        } catch (IOException e) {
            throw new StampringException(
                    StampringException.Reason.SYSTEM,
                    "cannot read " + name + " at byte offset " + offset + ": " + e.getMessage() + "; check the disk",
                    e);
        }
    }

    @Override
    public void close() {
        try {
            (unpacked == null ? raw : unpacked).close();
        } catch (IOException e) {
            throw new StampringException(
                    StampringException.Reason.SYSTEM, "cannot close " + name + ": " + e.getMessage(), e);
        }
    }

    private InputStream unpack() throws IOException {
        PushbackInputStream input = new PushbackInputStream(raw, GZIP_MAGIC.length);
        byte[] start = input.readNBytes(GZIP_MAGIC.length);
        input.unread(start);
        return Arrays.equals(start, GZIP_MAGIC) ? new GzipInput(input) : input;
    }
}
