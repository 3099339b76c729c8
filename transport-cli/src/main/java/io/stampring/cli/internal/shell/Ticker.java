package io.stampring.cli.internal.shell;

import io.stampring.StampringException;

/** Runs a side job twice a second, off the thread that moves the data. */
public final class Ticker implements AutoCloseable {
    private static final long PERIOD_MILLIS = 500;

    private final Runnable job;
    private boolean closed;

    public Ticker(Runnable job) {
        this.job = job;
        Thread thread = new Thread(this::run, "stampring-ticker");
        thread.setDaemon(true);
        thread.start();
    }

    /** Removes the progress line, or after Ctrl-C leaves it to say how far the command got. */
    @Override
    public synchronized void close() {
        boolean wasClosed = closed;
        closed = true;
        notifyAll();
        if (Signals.received() && !wasClosed && Stderr.isTerminal()) {
            job.run();
            Stderr.keepProgress();
        } else {
            Stderr.progress("");
        }
    }

    private synchronized void run() {
        try {
            while (!closed) {
                wait(PERIOD_MILLIS);
                if (!closed) {
                    job.run();
                }
            }
        } catch (InterruptedException | StampringException | InternalError e) {
            closed = true; // the command's own thread meets the same trouble, and reports it
        }
    }
}
