package io.stampring.internal.os;

import java.lang.invoke.MethodHandle;
import java.lang.reflect.Array;
import java.lang.reflect.InvocationTargetException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What we use of {@code java.lang.foreign}, by reflection, so that JDK 17 can build it. None of it runs per call. */
final class ForeignApi {
    private static final Class<?> ARENA = type("Arena");
    private static final Class<?> DESCRIPTOR = type("FunctionDescriptor");
    private static final Class<?> LAYOUT = type("MemoryLayout");
    private static final Class<?> LINKER = type("Linker");
    private static final Class<?> OPTION = type("Linker$Option");
    private static final Class<?> PATH_ELEMENT = type("MemoryLayout$PathElement");

    private static final Object NATIVE_LINKER = invoke(LINKER, null, "nativeLinker");
    private static final Object C_LIBRARY = invoke(LINKER, NATIVE_LINKER, "defaultLookup");
    private static final Object CALL_STATE = invoke(OPTION, null, "captureStateLayout");
    private static final long ERRNO_OFFSET = errnoOffset();

    private ForeignApi() {}

    /** A handle of the type {@code (Object function, Object callState, long, long, long, long, long, long) long}. */
    static MethodHandle downcall() {
        Object word = javaLong();
        Object words = array(LAYOUT, word, word, word, word, word, word);
        Object descriptor = invoke(DESCRIPTOR, null, "of", new Class<?>[] {LAYOUT, words.getClass()}, word, words);
        Object options = array(
                OPTION,
                invoke(OPTION, null, "captureCallState", new Class<?>[] {String[].class}, array(String.class, "errno")),
                invoke(OPTION, null, "firstVariadicArg", new Class<?>[] {int.class}, 1));
        Class<?>[] parameters = {DESCRIPTOR, options.getClass()};
        var handle = (MethodHandle) invoke(LINKER, NATIVE_LINKER, "downcallHandle", parameters, descriptor, options);
        return handle.asType(handle.type().erase());
    }

    /** The segment at a function of the C library. */
    static Optional<?> find(String name) {
        return (Optional<?>) invoke(type("SymbolLookup"), C_LIBRARY, "find", new Class<?>[] {String.class}, name);
    }

    /** A segment for the JVM to save errno in, freed once unreachable. */
    static Object newCallState() {
        return invoke(ARENA, invoke(ARENA, null, "ofAuto"), "allocate", new Class<?>[] {LAYOUT}, CALL_STATE);
    }

    static long errnoAddress(Object callState) {
        return (long) invoke(type("MemorySegment"), callState, "address") + ERRNO_OFFSET;
    }

    private static long errnoOffset() {
        Object errno = invoke(PATH_ELEMENT, null, "groupElement", new Class<?>[] {String.class}, "errno");
        Object path = array(PATH_ELEMENT, errno);
        return (long) invoke(LAYOUT, CALL_STATE, "byteOffset", new Class<?>[] {path.getClass()}, path);
    }

    private static Object javaLong() {
        try {
            return type("ValueLayout").getField("JAVA_LONG").get(null);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    private static Class<?> type(String name) {
        try {
            return Class.forName("java.lang.foreign." + name);
        } catch (ClassNotFoundException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    private static Object array(Class<?> type, Object... elements) {
        Object array = Array.newInstance(type, elements.length);
        System.arraycopy(elements, 0, array, 0, elements.length);
        return array;
    }

    private static Object invoke(Class<?> type, @Nullable Object target, String name) {
        return invoke(type, target, name, new Class<?>[0]);
    }

    private static Object invoke(
            Class<?> type, @Nullable Object target, String name, Class<?>[] parameters, Object... arguments) {
        try {
            return type.getMethod(name, parameters).invoke(target, arguments);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw new LinkageError(name + " failed", e.getCause());
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.toString(), e);
        }
    }
}
