package io.stampring.internal.os;

/**
 * An open file and the locks taken through it. Locks exclude every other {@code OpenFile}, in this process too, and end
 * with the process. Thread-safe, ignores interrupts, and throws {@link IllegalStateException} once closed.
 */
public interface OpenFile extends AutoCloseable {
    long size();

    /** The first {@code length} bytes, or all of a shorter file. */
    byte[] read(int length);

    /** Grows a new file to this length with every page backed by storage, and writes its first bytes. */
    void initialise(long length, byte[] start);

    /** Maps the first {@code length} bytes. The first {@code writableLength} of them can be written. */
    Mapping map(long length, long writableLength);

    /** Whether the file system has put a copy in this file's place, under the same identity, which mappings miss. */
    boolean isSuperseded();

    /** How many names it has, or -1 if that cannot be told, as after a close. */
    int links();

    boolean tryLock(long offset, long length);

    /** Releases a range exactly as it was locked. */
    void unlock(long offset, long length);

    /** Whether anyone holds this byte, the caller included. */
    boolean isLocked(long offset);

    /** Releases the locks. Mappings stay valid. */
    @Override
    void close();
}
