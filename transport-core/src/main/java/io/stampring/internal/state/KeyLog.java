package io.stampring.internal.state;

import org.agrona.ExpandableArrayBuffer;

/** A list of keys, each standing for itself or for its whole subtree. It allocates only while it grows. */
final class KeyLog {
    private static final int HEADER = Short.BYTES + 1;

    private final ExpandableArrayBuffer entries = new ExpandableArrayBuffer();
    private int end;

    void clear() {
        end = 0;
    }

    void add(Key key, boolean withSubtree) {
        entries.putShort(end, (short) key.length);
        entries.putByte(end + Short.BYTES, (byte) (withSubtree ? 1 : 0));
        entries.putBytes(end + HEADER, key.bytes, 0, key.length);
        end += HEADER + key.length;
    }

    boolean has(int entry) {
        return entry < end;
    }

    int after(int entry) {
        return entry + HEADER + entries.getShort(entry);
    }

    Key key(int entry, Key into) {
        entries.getBytes(entry + HEADER, into.bytes, 0, entries.getShort(entry));
        return into.terminate(entries.getShort(entry));
    }

    boolean isSubtree(int entry) {
        return entries.getByte(entry + Short.BYTES) != 0;
    }
}
