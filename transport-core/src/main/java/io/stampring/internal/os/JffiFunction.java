package io.stampring.internal.os;

import com.kenai.jffi.CallContext;
import com.kenai.jffi.CallingConvention;
import com.kenai.jffi.Invoker;
import com.kenai.jffi.LastError;
import com.kenai.jffi.Library;
import com.kenai.jffi.Type;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * A call through jffi, before JDK 22. jffi keeps errno for each carrier thread, and a virtual thread does not leave its
 * carrier between the call and the reading, since nothing there blocks in Java.
 */
final class JffiFunction implements NativeFunction {
    static {
        // jffi has no stable module name to require, so build tools put it on either path. On the module path it is
        // resolved with Agrona, as all automatic modules are with the first.
        JffiFunction.class.getModule().addReads(jffi());
    }

    private static final Invoker INVOKER = load();
    private static final LastError LAST_ERROR = LastError.getInstance();
    private static final Type WORD = Type.SINT64;
    private static final CallContext SIX_WORDS = CallContext.getCallContext(
            WORD, new Type[] {WORD, WORD, WORD, WORD, WORD, WORD}, CallingConvention.DEFAULT, true);

    private final long address;

    private JffiFunction(long address) {
        this.address = address;
    }

    static NativeFunction named(String name) {
        long address = Library.getDefault().getSymbolAddress(name);
        if (address == 0) {
            throw new UnsatisfiedLinkError("the C library has no " + name);
        }
        return new JffiFunction(address);
    }

    /**
     * jffi unpacks its native library through a channel, which an interrupt closes. It then fails for the life of the
     * JVM, or loads half a file. So it loads on a thread that nobody else knows, and {@code join} keeps the interrupt.
     */
    private static Invoker load() {
        try {
            return CompletableFuture.supplyAsync(
                            Invoker::getInstance, work -> new Thread(work, "stampring-load").start())
                    .join();
        } catch (CompletionException e) {
            throw new LinkageError("jffi did not load", e.getCause());
        }
    }

    private static Module jffi() {
        try {
            return Class.forName("com.kenai.jffi.Invoker", false, JffiFunction.class.getClassLoader())
                    .getModule();
        } catch (ClassNotFoundException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    @Override
    public long callLong(long a, long b, long c, long d, long e, long f) {
        long result = INVOKER.invokeN6(SIX_WORDS, address, a, b, c, d, e, f);
        return result == -1 ? -LAST_ERROR.get() : result;
    }

    @Override
    public int callInt(long a, long b, long c) {
        int result = (int) INVOKER.invokeN6(SIX_WORDS, address, a, b, c, 0, 0, 0);
        return result == -1 ? -LAST_ERROR.get() : result;
    }
}
