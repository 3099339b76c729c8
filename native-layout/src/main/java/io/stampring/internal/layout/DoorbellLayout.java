package io.stampring.internal.layout;

/**
 * Where any number of sleepers and one notifier meet. All three words are 32 bits, as a futex needs.
 *
 * <pre>
 *    0  flag        1 when someone wants waking    set by sleepers, cleared by the notifier
 *  128  generation  the futex word                 notifier, per wake-up
 *  132  mode        what sleepers may rely on      notifier, rarely
 * </pre>
 */
public final class DoorbellLayout {
    public static final int LENGTH = 256;

    public static final int FLAG_OFFSET = 0;
    public static final int GENERATION_OFFSET = 128;
    public static final int MODE_OFFSET = 132;

    /** The notifier reads the flag without a fence, so it can miss one that was set a moment ago. */
    public static final int MODE_UNFENCED = 0;
    /** The notifier fences before it reads the flag: no wake-up can be missed. */
    public static final int MODE_FENCED = 1;
    /** The notifier has no futex. */
    public static final int MODE_MUTE = 2;

    private DoorbellLayout() {}
}
