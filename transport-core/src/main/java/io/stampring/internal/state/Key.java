package io.stampring.internal.state;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import io.stampring.internal.layout.state.BlockLayout;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** A checked key in UTF-8, with zeros after it. Filling it allocates nothing. One thread. */
public final class Key {
    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, LITTLE_ENDIAN);
    private static final int LONGEST_CHARACTER = 4;

    final byte[] bytes = new byte[BlockLayout.MAX_KEY + LONGEST_CHARACTER + 2 * Long.BYTES];
    int length;

    /** Becomes a path under a prefix. Either may be empty, and both together are the root. */
    public Key set(CharSequence prefix, CharSequence path) {
        length = 0;
        append(prefix);
        append(path);
        return terminate(length);
    }

    public boolean isRoot() {
        return length == 0;
    }

    public int length() {
        return length;
    }

    Key terminate(int newLength) {
        length = newLength;
        WORDS.set(bytes, length, 0L);
        return this;
    }

    int halfByte(int index) {
        return index >> 1 < length ? BlockLayout.halfByte(bytes[index >> 1], index) : 0;
    }

    long word(int offset) {
        return (long) WORDS.get(bytes, offset);
    }

    private void append(CharSequence path) {
        int count = path.length();
        if (count > 0 && length > 0) {
            bytes[length++] = '/';
        }
        int at = length;
        char before = '/';
        for (int i = 0; i < count && at <= BlockLayout.MAX_KEY; i++) {
            char c = path.charAt(i);
            if (c < ' ' || (c == '/' && (before == '/' || i == count - 1))) {
                throw refusal(c < ' ' ? "has a control character" : "has an empty part", path);
            }
            before = c;
            if (c < 0x80) {
                bytes[at++] = (byte) c;
            } else if (!Character.isLowSurrogate(c) || i == 0 || !Character.isHighSurrogate(path.charAt(i - 1))) {
                at = encode(Character.codePointAt(path, i), at, path);
            }
        }
        if (at > BlockLayout.MAX_KEY) {
            throw refusal("is too long", path);
        }
        length = at;
    }

    private int encode(int codePoint, int at, CharSequence path) {
        if (codePoint >= Character.MIN_SURROGATE && codePoint <= Character.MAX_SURROGATE) {
            throw refusal("has a lone surrogate", path);
        }
        int more = codePoint < 0x800 ? 1 : codePoint < 0x10000 ? 2 : 3;
        bytes[at] = (byte) (0xFF80 >> more | codePoint >> (6 * more));
        for (int i = 1; i <= more; i++) {
            bytes[at + i] = (byte) (0x80 | (codePoint >> (6 * (more - i)) & 0x3F));
        }
        return at + more + 1;
    }

    private static IllegalArgumentException refusal(String problem, CharSequence path) {
        String shown =
                path.subSequence(0, Math.min(path.length(), 80)).toString().replaceAll("\\p{Cntrl}", "?");
        return new IllegalArgumentException("the key '" + shown + "' " + problem
                + "; write one such as iex/MSFT/bid, in up to " + BlockLayout.MAX_KEY + " bytes");
    }
}
