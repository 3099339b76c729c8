package io.stampring.internal.os;

import java.lang.invoke.MethodHandle;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.agrona.UnsafeApi;

/**
 * A call through the foreign function API, from JDK 22.
 *
 * <p>The JVM saves errno into memory that the caller provides, before its own code can change it. A call borrows that
 * memory from a pool and has it to itself, so it does not matter which carrier runs a virtual thread, and no thread is
 * left with anything of ours. The JDK itself takes a slice of it for each call, which the optimising compiler removes.
 */
final class ForeignFunction implements NativeFunction {
    private static final MethodHandle CALL = ForeignApi.downcall();
    private static final int POOL_SIZE = 1024;
    /** The idle ones. It fills as calls overlap, so only a call that overlaps more than any before it allocates. */
    private static final AtomicReferenceArray<CallState> POOL = new AtomicReferenceArray<>(POOL_SIZE);

    private record CallState(Object segment, long errnoAddress) {}

    private final Object symbol;

    private ForeignFunction(Object symbol) {
        this.symbol = symbol;
    }

    static NativeFunction named(String name) {
        return new ForeignFunction(
                ForeignApi.find(name).orElseThrow(() -> new UnsatisfiedLinkError("the C library has no " + name)));
    }

    @Override
    public long callLong(long a, long b, long c, long d, long e, long f) {
        return call(false, a, b, c, d, e, f);
    }

    @Override
    public int callInt(long a, long b, long c) {
        return (int) call(true, a, b, c, 0, 0, 0);
    }

    private long call(boolean returnsInt, long a, long b, long c, long d, long e, long f) {
        // Each thread starts at a place of its own, where it most often finds what it left.
        int start = (int) Thread.currentThread().getId();
        CallState state = borrow(start);
        try {
            long word = (long) CALL.invokeExact(symbol, state.segment(), a, b, c, d, e, f);
            long result = returnsInt ? (int) word : word;
            return result == -1 ? -UnsafeApi.getInt(state.errnoAddress()) : result;
        } catch (RuntimeException | Error unchecked) {
            throw unchecked;
        } catch (Throwable checked) {
            throw new IllegalStateException("a C function threw a checked exception", checked);
        } finally {
            giveBack(start, state);
        }
    }

    private static CallState borrow(int start) {
        for (int i = 0; i < POOL_SIZE; i++) {
            int index = (start + i) & (POOL_SIZE - 1);
            CallState state = POOL.get(index);
            if (state != null && POOL.compareAndSet(index, state, null)) {
                return state;
            }
        }
        Object segment = ForeignApi.newCallState();
        return new CallState(segment, ForeignApi.errnoAddress(segment));
    }

    /** If the pool is full, the collector frees it. */
    private static void giveBack(int start, CallState state) {
        for (int i = 0; i < POOL_SIZE; i++) {
            int index = (start + i) & (POOL_SIZE - 1);
            if (POOL.get(index) == null && POOL.compareAndSet(index, null, state)) {
                return;
            }
        }
    }
}
