package io.stampring.internal.journal.format;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Unpacks gzip data (RFC 1952), and judges it as {@code gzip -t} does: any number of members, and then only zeros. The
 * JDK's stream ends in silence at a later member whose header is bad.
 *
 * <p>All that comes before a fault is read first. Then data that ends early gives an {@link EOFException}, and any other
 * damage a {@link ZipException}. One thread, but for {@link #close}.
 */
public final class GzipInput extends InputStream {
    private static final int CHUNK = 1 << 16;
    /** The two magic bytes and the method, deflate. */
    private static final int[] MAGIC = {0x1F, 0x8B, 8};

    private static final int HAS_HEADER_CRC = 2;
    private static final int HAS_EXTRA = 4;
    private static final int HAS_NAME = 8;
    private static final int HAS_COMMENT = 16;
    private static final int RESERVED_FLAGS = 0xE0;
    /** The time, the level and the system. */
    private static final int UNUSED_BYTES = 6;

    private final InputStream input;
    private final Inflater inflater = new Inflater(true);
    /** Of the header while that is read, and then of the content. */
    private final CRC32 crc = new CRC32();

    private final byte[] chunk = new byte[CHUNK];
    private final ByteBuffer packed = ByteBuffer.wrap(chunk).limit(0);
    private boolean inMember;
    private boolean hasSoundMember;
    private boolean ended;
    private @Nullable IOException fault;
    /** Guarded by the inflater. */
    private boolean released;

    public GzipInput(InputStream input) {
        this.input = input;
    }

    /** Whether a whole member has been read, and had the right checksum. */
    public boolean hasSoundMember() {
        return hasSoundMember;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        int count = 0;
        while (count == 0 && length > 0) {
            if (fault != null) {
                throw fault;
            } else if (ended) {
                return -1;
            }
            try {
                count = advance(target, offset, length);
            } catch (ZipException | EOFException e) {
                fault = e;
            }
        }
        return count;
    }

    @Override
    public void close() throws IOException {
        try (input) {
            release();
        }
    }

    /** Frees the native memory, and leaves the input open. */
    void release() {
        synchronized (inflater) {
            released = true;
            inflater.end();
        }
    }

    private int advance(byte[] target, int offset, int length) throws IOException {
        if (!inMember) {
            ended = hasSoundMember && isAtEnd();
            if (!ended) {
                readHeader();
            }
            return 0;
        }
        int count = inflate(target, offset, length);
        if (count == 0 && fault == null) {
            if (inflater.finished()) {
                readTrailer();
            } else {
                requireInput();
            }
        }
        return count;
    }

    private int inflate(byte[] target, int offset, int length) throws IOException {
        synchronized (inflater) {
            long before = written();
            try {
                inflater.setInput(packed);
                inflater.inflate(target, offset, length);
            } catch (DataFormatException e) {
                fault = new ZipException(e.getMessage());
            }
            int count = (int) (written() - before); // what came before a fault counts
            crc.update(target, offset, count);
            return count;
        }
    }

    private long written() throws IOException {
        synchronized (inflater) {
            requireOpen();
            return inflater.getBytesWritten();
        }
    }

    /** Passes over the zeros with which tapes and block devices pad a file. */
    private boolean isAtEnd() throws IOException {
        for (boolean padded = false; fill(); padded = true) {
            if (chunk[packed.position()] != 0) {
                if (padded) {
                    throw noMember();
                }
                return false;
            }
            packed.get();
        }
        return true;
    }

    private void readHeader() throws IOException {
        crc.reset();
        for (int expected : MAGIC) {
            if (number(1) != expected) {
                throw noMember();
            }
        }
        long flags = number(1);
        if ((flags & RESERVED_FLAGS) != 0) {
            throw noMember();
        }
        number(UNUSED_BYTES);
        for (long extra = (flags & HAS_EXTRA) == 0 ? 0 : number(Short.BYTES); extra > 0; extra--) {
            number(1);
        }
        for (int texts = Long.bitCount(flags & (HAS_NAME | HAS_COMMENT)); texts > 0; ) {
            texts -= number(1) == 0 ? 1 : 0;
        }
        long checksum = crc.getValue() & 0xFFFF;
        if ((flags & HAS_HEADER_CRC) != 0 && number(Short.BYTES) != checksum) {
            throw new ZipException("its header's checksum is wrong");
        }
        synchronized (inflater) {
            requireOpen();
            inflater.reset();
        }
        crc.reset();
        inMember = true;
    }

    private void readTrailer() throws IOException {
        long expected = crc.getValue() | written() << Integer.SIZE;
        if (number(Long.BYTES) != expected) {
            throw new ZipException("its checksum or length is wrong");
        }
        inMember = false;
        hasSoundMember = true;
    }

    private ZipException noMember() {
        return new ZipException(hasSoundMember ? "what follows a member is not one" : "it is not in gzip's format");
    }

    /** Little-endian. */
    private long number(int bytes) throws IOException {
        long value = 0;
        for (int i = 0; i < bytes; i++) {
            requireInput();
            byte next = packed.get();
            crc.update(next);
            value |= Byte.toUnsignedLong(next) << (Byte.SIZE * i);
        }
        return value;
    }

    private void requireOpen() throws IOException {
        if (released) {
            throw new IOException("it was closed");
        }
    }

    private void requireInput() throws IOException {
        if (!fill()) {
            throw new EOFException("it was cut short");
        }
    }

    private boolean fill() throws IOException {
        while (!packed.hasRemaining()) {
            int count = input.read(chunk, 0, CHUNK);
            if (count < 0) {
                return false;
            }
            packed.position(0).limit(count);
        }
        return true;
    }
}
