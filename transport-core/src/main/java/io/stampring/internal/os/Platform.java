package io.stampring.internal.os;

import io.stampring.StampringException;
import java.nio.file.Path;

/** Every call to the operating system that differs between Linux and the rest. Thread-safe. */
public interface Platform {
    /** Throws {@link StampringException} if this JVM lacks a flag or a library that it needs. */
    static Platform current() {
        return Platforms.current();
    }

    /** Opens an existing regular file. */
    OpenFile open(Path path, boolean writable);

    /** Whether {@link #wake} does anything. */
    boolean canWake();

    /** Sleeps while the 32-bit word at the address holds {@code expected}, at most this long. May return early. */
    void sleep(long address, int expected, long nanos, WaitList scratch);

    /** How many words {@link #sleepOnAny} takes; 1 if it is not to be had. */
    int mostWords();

    /** Sleeps while every word holds its value, until one is woken, at most this long. May return early. */
    void sleepOnAny(WaitList words, long nanos);

    /** Wakes all who sleep on the word, in any process. */
    void wake(long address);

    void pinThread(int cpu);

    /** Whether this process's stdout is a pipe that nobody reads any more, as far as can be told without writing. */
    boolean isStdoutAbandoned();
}
