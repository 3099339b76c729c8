package io.stampring.internal.layout.state;

/**
 * The nodes of a state tree, which is a radix tree on the half-bytes of its keys. A block is named by its number: it
 * starts (number - 1) x 16 bytes into the area, and 0 means none. A committed block never changes.
 *
 * <pre>
 *  0  head   leaf:    value length (32 bits) | key length (16) | 0 (8) | 1 (8)
 *            branch:  which half-bytes have a child (32) | the index of the half-byte that it tests (16) | 0 (8) | 2 (8)
 *  8  born   the version that first held it; negative until it is committed
 * 16  leaf: the key, zeros up to a multiple of 8, the value      branch: a 32-bit block number for each child, in order
 * </pre>
 *
 * Half-bytes are counted from the high half of the first byte. Past a key's end they are 0, and a slash counts as the
 * byte 1. So a key and all the keys under it are exactly one subtree.
 */
public final class BlockLayout {
    public static final int UNIT = 16;
    public static final int HEAD_OFFSET = 0;
    public static final int BORN_OFFSET = 8;
    public static final int BODY_OFFSET = 16;

    public static final int MAX_KEY = 1024;
    public static final int MAX_VALUE = 1 << 30;

    private static final long LEAF = 1;
    private static final long BRANCH = 2;

    private BlockLayout() {}

    public static long leaf(int keyLength, int valueLength) {
        return LEAF << 56 | (long) keyLength << 32 | valueLength;
    }

    public static long branch(int index, int children) {
        return BRANCH << 56 | (long) index << 32 | children;
    }

    public static boolean isLeaf(long head) {
        return head >>> 56 == LEAF;
    }

    /** Whether a writer could have made this head. */
    public static boolean isSound(long head) {
        return isLeaf(head)
                ? keyLength(head) > 0
                        && keyLength(head) <= MAX_KEY
                        && valueLength(head) >= 0
                        && valueLength(head) <= MAX_VALUE
                : head >>> 56 == BRANCH
                        && index(head) < 2 * MAX_KEY
                        && children(head) >>> 16 == 0
                        && childCount(head) > 1;
    }

    public static int keyLength(long head) {
        return (int) (head >>> 32) & 0xFFFF;
    }

    public static int valueLength(long head) {
        return (int) head;
    }

    public static int valueOffset(long head) {
        return BODY_OFFSET + ((keyLength(head) + Long.BYTES - 1) & -Long.BYTES);
    }

    public static int index(long head) {
        return (int) (head >>> 32) & 0xFFFF;
    }

    public static int children(long head) {
        return (int) head;
    }

    public static int childCount(long head) {
        return Integer.bitCount(children(head));
    }

    public static boolean hasChild(long head, int halfByte) {
        return (children(head) >>> halfByte & 1) != 0;
    }

    /** Where among a branch's children the one for this half-byte is, or would be. */
    public static int place(long head, int halfByte) {
        return Integer.bitCount(children(head) & ((1 << halfByte) - 1));
    }

    public static int childOffset(int place) {
        return BODY_OFFSET + place * Integer.BYTES;
    }

    /** The size of a block, in units. */
    public static int units(long head) {
        return ((isLeaf(head) ? valueOffset(head) + valueLength(head) : childOffset(childCount(head))) + UNIT - 1)
                / UNIT;
    }

    /** One half of a key's byte: the high one for an even index. */
    public static int halfByte(byte keyByte, int index) {
        int value = keyByte == '/' ? 1 : keyByte;
        return ((index & 1) == 0 ? value >> 4 : value) & 0xF;
    }

    /** How many half-bytes a key of this length shares with all the keys under it. */
    public static int subtreeDepth(int keyLength) {
        return keyLength == 0 ? 0 : 2 * keyLength + 1;
    }
}
