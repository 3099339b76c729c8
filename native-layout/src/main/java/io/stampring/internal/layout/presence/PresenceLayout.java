package io.stampring.internal.layout.presence;

/**
 * The two words through which the holder of a role says that it is there. Open with no alive lock means dead.
 *
 * <pre>
 *   0  word   0 never held; otherwise 2 x the number of holders so far, plus 1 while open
 *   8  pid    for display
 * </pre>
 */
public final class PresenceLayout {
    public static final int WORD_OFFSET = 0;
    public static final int PID_OFFSET = 8;

    private PresenceLayout() {}

    public static boolean isOpen(long word) {
        return (word & 1) != 0;
    }

    /** The word of the next holder. */
    public static long opened(long word) {
        return (word | 1) + 2;
    }

    public static long closed(long word) {
        return word & ~1L;
    }
}
