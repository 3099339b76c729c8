package io.stampring.cli.internal.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.stampring.ring.Topics;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import org.agrona.IoUtil;
import org.agrona.concurrent.BackoffIdleStrategy;

/** A media driver on one thread of this process. Its files lie beside the topics, locked, so a kill's can be swept. */
final class EmbeddedDriver implements AutoCloseable {
    /** Driver and client stop and die together, so neither has reason to give up on the other. */
    static final Duration PATIENCE = Duration.ofDays(365);

    private static final String PREFIX = ".aeron-";
    private static final String LOCK = "lock";
    private static final int TERM_LENGTH = 1 << 22;

    private final Path home;
    private final FileChannel lock;
    private final MediaDriver driver;

    EmbeddedDriver() throws IOException {
        Path parent = Topics.standard().directory();
        sweep(parent);
        home = Files.createTempDirectory(parent, PREFIX);
        lock = FileChannel.open(home.resolve("new"), StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
        lock.lock();
        Files.move(home.resolve("new"), home.resolve(LOCK)); // so it is never seen unlocked
        driver = MediaDriver.launch(new MediaDriver.Context()
                .aeronDirectoryName(directory())
                .threadingMode(ThreadingMode.SHARED)
                .sharedIdleStrategy(new BackoffIdleStrategy(10, 20, 1_000, MILLISECONDS.toNanos(1)))
                .publicationTermBufferLength(TERM_LENGTH)
                .timerIntervalNs(MILLISECONDS.toNanos(200))
                .clientLivenessTimeoutNs(PATIENCE.toNanos())
                .publicationUnblockTimeoutNs(2 * PATIENCE.toNanos()));
    }

    String directory() {
        return home.resolve("driver").toString();
    }

    @Override
    public void close() throws IOException {
        try (lock) {
            driver.close();
            IoUtil.delete(home.toFile(), true);
        }
    }

    private static void sweep(Path parent) throws IOException {
        try (DirectoryStream<Path> homes = Files.newDirectoryStream(parent, PREFIX + "*")) {
            for (Path other : homes) {
                if (Files.isDirectory(other, LinkOption.NOFOLLOW_LINKS) && isAbandoned(other)) {
                    IoUtil.delete(other.toFile(), true);
                }
            }
        }
    }

    private static boolean isAbandoned(Path other) {
        try (FileChannel theirs = FileChannel.open(other.resolve(LOCK), StandardOpenOption.WRITE)) {
            return Files.getOwner(other).equals(Files.getOwner(other.getParent())) && theirs.tryLock() != null;
        } catch (IOException justStartingOrAnotherUsers) {
            return false;
        }
    }
}
