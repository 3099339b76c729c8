package io.stampring.internal.os;

/**
 * A function of the C library that takes up to six integers or pointers. Thread-safe, and a call allocates nothing.
 *
 * <p>On x86-64 and aarch64 Linux such arguments travel in the same registers whether or not a function is variadic, and
 * spare ones are ignored, so one signature serves all.
 */
interface NativeFunction {
    /** Whether this JVM has the foreign function API, which needs no native library of ours. */
    boolean FOREIGN = Runtime.version().feature() >= 22;

    /** Throws a {@link LinkageError} if there is no such function, or no way to call it. */
    static NativeFunction named(String name) {
        return FOREIGN ? ForeignFunction.named(name) : JffiFunction.named(name);
    }

    /** For a function that returns a {@code long} or a pointer: that, or {@code -errno} in place of -1. */
    long callLong(long a, long b, long c, long d, long e, long f);

    /** For one that returns an {@code int}, and so leaves the upper half of the register undefined. */
    int callInt(long a, long b, long c);
}
