package io.stampring.testing;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** Numbers in a mapped file: processes share them, and they outlive a kill. Uses nothing of the library under test. */
public final class Ledger {
    private static final int ACCOUNTS = 32;
    private static final int ACCOUNT_LENGTH = 128;
    private static final VarHandle LONGS = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

    private final ByteBuffer mapped;

    /** Opens it, or creates it full of zeros. It has 32 accounts of 16 entries; give each account one writer. */
    public Ledger(Path file) {
        try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
            mapped = open.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, ACCOUNTS * ACCOUNT_LENGTH);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public long get(int account, int entry) {
        return (long) LONGS.getAcquire(mapped, account * ACCOUNT_LENGTH + entry * Long.BYTES);
    }

    public void set(int account, int entry, long value) {
        LONGS.setRelease(mapped, account * ACCOUNT_LENGTH + entry * Long.BYTES, value);
    }

    public void add(int account, int entry, long amount) {
        set(account, entry, get(account, entry) + amount);
    }
}
