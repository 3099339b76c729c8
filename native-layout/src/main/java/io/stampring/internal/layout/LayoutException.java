package io.stampring.internal.layout;

/** Bytes that are not what the format allows. The message completes a sentence that starts with the file's name. */
public final class LayoutException extends Exception {
    private static final long serialVersionUID = 1L;

    LayoutException(String message) {
        super(message);
    }

    /** The error for contents that no correct writer produces. */
    public static LayoutException damaged(String detail) {
        return new LayoutException("is damaged (" + detail + "); remove it and create it again");
    }
}
