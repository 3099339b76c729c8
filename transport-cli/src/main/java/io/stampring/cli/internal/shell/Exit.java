package io.stampring.cli.internal.shell;

/** The exit codes. Signals give 130 and 143, by way of the JVM. */
public final class Exit {
    public static final int DONE = 0;
    public static final int FAILED = 1;
    public static final int USAGE = 2;
    /** It ran, but messages were lost, the publisher died or a limit was passed. */
    public static final int INCOMPLETE = 3;

    private Exit() {}
}
