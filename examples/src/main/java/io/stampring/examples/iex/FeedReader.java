package io.stampring.examples.iex;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Reads a file of messages that each follow a two-byte little-endian length. Unpacks a {@code .gz} file. */
public final class FeedReader implements Closeable {
    /** The most that two bytes can announce. */
    public static final int MAX_MESSAGE = 0xFFFF;

    private final Path file;
    private final InputStream in;
    private long messages;
    private long offset;

    public FeedReader(Path file) throws IOException {
        this.file = file;
        InputStream raw = new FileInputStream(file.toFile());
        try {
            in = new BufferedInputStream(file.toString().endsWith(".gz") ? new GZIPInputStream(raw) : raw);
        } catch (IOException e) {
            raw.close();
            throw new IOException(file + " is not a gzip file; fetch it again, or drop the .gz from its name", e);
        }
    }

    /** Reads the next message into an array of {@link #MAX_MESSAGE} bytes. Returns its length, or -1 at the end. */
    public int next(byte[] message) throws IOException {
        try {
            int low = in.read();
            if (low < 0) {
                return -1;
            }
            int high = in.read();
            int length = low | high << 8;
            if (high < 0 || in.readNBytes(message, 0, length) < length) {
                throw new EOFException();
            }
            messages++;
            offset += 2 + length;
            return length;
        } catch (EOFException | ZipException e) {
            throw new IOException(
                    file + " is " + (e instanceof EOFException ? "cut off" : "damaged") + " after " + messages
                            + " whole messages (" + offset
                            + " bytes); fetch it again, and check that it is u16le-framed",
                    e);
        }
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
