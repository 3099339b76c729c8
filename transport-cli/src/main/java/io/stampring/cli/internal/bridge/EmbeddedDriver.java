package io.stampring.cli.internal.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.aeron.driver.Configuration;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.os.FileErrors;
import io.stampring.ring.Topics;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.agrona.CloseHelper;
import org.agrona.concurrent.BackoffIdleStrategy;

/** A media driver on one thread of this process, with the smallest files that serve a bridge. */
final class EmbeddedDriver implements AutoCloseable {
    /** Driver and client stop and die together, so neither has reason to give up on the other. */
    static final Duration CLIENT_TIMEOUT = Duration.ofDays(365);

    private static final int TERM_LENGTH = 1 << 20;
    /** Aeron's control file takes 11 MiB at the least, and a publication or an image takes three terms. */
    private static final long LEAST_SPACE = (11L << 20) + 3L * TERM_LENGTH + (64 << 10);

    private final DriverDirectory home;
    private final MediaDriver driver;

    /** The context holds the caller's hooks and error handler. */
    EmbeddedDriver(MediaDriver.Context context) {
        Path parent = Topics.standard().directory();
        try {
            home = DriverDirectory.create(parent);
        } catch (IOException e) {
            throw FileErrors.of("make a directory for the media driver in", parent, e);
        }
        try {
            checkSpace(parent.toFile());
            driver = MediaDriver.launch(context.aeronDirectoryName(directory())
                    .threadingMode(ThreadingMode.SHARED)
                    .sharedIdleStrategy(new BackoffIdleStrategy(10, 20, 1_000, MILLISECONDS.toNanos(1)))
                    .publicationTermBufferLength(TERM_LENGTH)
                    .termBufferSparseFile(false) // or a file system that fills up later would fault in mid-stream
                    .counterValuesBufferLength(Configuration.COUNTERS_VALUES_BUFFER_LENGTH_MIN)
                    .lowStorageWarningThreshold(-1)
                    .timerIntervalNs(MILLISECONDS.toNanos(200))
                    .clientLivenessTimeoutNs(CLIENT_TIMEOUT.toNanos())
                    .publicationUnblockTimeoutNs(2 * CLIENT_TIMEOUT.toNanos()));
        } catch (Exception | InternalError e) { // Aeron throws IOException undeclared
            CloseHelper.quietClose(home);
            throw e instanceof Failure ours
                    ? ours
                    : DriverErrors.failure(
                            "cannot start the media driver in " + parent,
                            e,
                            "mend that, or run a driver yourself and pass --aeron-dir");
        }
    }

    String directory() {
        return home.driver().toString();
    }

    @Override
    public void close() throws IOException {
        try (home) {
            driver.close();
        }
    }

    /** An unlimited tmpfs reports a size of 0. */
    private static void checkSpace(File directory) {
        long free = directory.getUsableSpace();
        if (directory.getTotalSpace() > 0 && free < LEAST_SPACE) {
            throw new Failure("no space for the media driver in " + directory + ": it needs " + Units.size(LEAST_SPACE)
                    + " and " + Units.size(free) + " are free; " + DriverErrors.MORE_SPACE);
        }
    }
}
