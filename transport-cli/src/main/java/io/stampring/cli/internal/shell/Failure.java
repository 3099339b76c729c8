package io.stampring.cli.internal.shell;

/** Ends a command with exit code 1. The message is one line: the cause, then the cure. */
public final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public Failure(String message) {
        super(message);
    }

    public Failure(String message, Throwable cause) {
        super(message, cause);
    }
}
