package io.stampring;

import org.jspecify.annotations.Nullable;

/**
 * A failure that is not a mistake in the calling code. The message is one line with the cause and the cure; {@link
 * #reason()} is for programs. Bad arguments throw {@link IllegalArgumentException}, and use after close {@link
 * IllegalStateException}.
 */
public class StampringException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** What went wrong. Later releases may add reasons. */
    public enum Reason {
        /** The file, its directory or the named subscriber does not exist. */
        NOT_FOUND,
        /** Something is at that path already. */
        ALREADY_EXISTS,
        /** A live process holds the role, the name or the file. */
        IN_USE,
        /** The file system or the subscriber table has no room. */
        FULL,
        /** The file is foreign, truncated, damaged or from a newer release. */
        BAD_FILE,
        /** The file is sound, but not what the caller asked for. */
        MISMATCH,
        /** The process lacks a permission. */
        PERMISSION,
        /** A subscriber without a gap handler lost messages. */
        MESSAGES_LOST,
        /** A process that this one depends on has ended, such as the subscriber that it follows. */
        PEER_ENDED,
        /** The JVM or the operating system cannot do what is needed. */
        SYSTEM,
        /** Stored messages stop without the mark that says that they are all there were. */
        CUT_SHORT
    }

    private final Reason reason;

    /** An exception with no underlying cause. */
    public StampringException(Reason reason, String message) {
        this(reason, message, null);
    }

    /** An exception that wraps its cause. */
    public StampringException(Reason reason, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.reason = reason;
    }

    /** What went wrong. */
    public Reason reason() {
        return reason;
    }
}
