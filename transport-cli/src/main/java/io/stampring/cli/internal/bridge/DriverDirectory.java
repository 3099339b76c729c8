package io.stampring.cli.internal.bridge;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The place beside the topics where our own driver keeps its files. The same user's next bridge sweeps it away after a
 * kill, at whichever step that came.
 *
 * <p>The steps are: make the directory, make its lock file, lock that, and only then fill it. Deleting goes the other
 * way. So a directory is abandoned if its lock is free, or if it is empty. One that is just being made looks the same, so
 * its maker checks that it is still there once it holds the lock, and otherwise starts again.
 */
final class DriverDirectory implements AutoCloseable {
    private static final String PREFIX = ".aeron-";
    private static final String DRIVER = "driver";
    private static final String LOCK = "lock";
    /** Release 0.1.0 makes its lock file under this name, and then renames it. */
    private static final String EARLY_LOCK = "new";

    private final Path home;
    private final FileChannel lock;

    private DriverDirectory(Path home, FileChannel lock) {
        this.home = home;
        this.lock = lock;
    }

    /** Also sweeps the parent. Only our own directory tells who we are, for a user need not have a name. */
    static DriverDirectory create(Path parent) throws IOException {
        while (true) {
            DriverDirectory made = tryCreate(parent);
            if (made != null) {
                made.sweepOthers(parent);
                return made;
            }
        }
    }

    Path driver() {
        return home.resolve(DRIVER);
    }

    @Override
    public void close() throws IOException {
        try (lock) {
            delete(home, LOCK);
        }
    }

    private static @Nullable DriverDirectory tryCreate(Path parent) throws IOException {
        Path home = Files.createTempDirectory(parent, PREFIX);
        try {
            FileChannel lock = FileChannel.open(home.resolve(LOCK), CREATE_NEW, WRITE);
            if (lock.tryLock() != null && Files.exists(home.resolve(LOCK))) {
                return new DriverDirectory(home, lock);
            }
            lock.close();
            return null;
        } catch (NoSuchFileException sweptAway) {
            return null;
        }
    }

    /** Never opens our own lock file, since closing that would drop the lock. */
    private void sweepOthers(Path parent) throws IOException {
        UserPrincipal user = Files.getOwner(home);
        try (DirectoryStream<Path> homes = Files.newDirectoryStream(parent, PREFIX + "*")) {
            for (Path other : homes) {
                if (!other.equals(home)) {
                    sweep(other, user);
                }
            }
        }
    }

    private static boolean sweep(Path other, UserPrincipal user) {
        try {
            if (!Files.isDirectory(other, NOFOLLOW_LINKS)
                    || !Files.getOwner(other, NOFOLLOW_LINKS).equals(user)) {
                return false;
            }
            boolean filled = Files.exists(other.resolve(DRIVER), NOFOLLOW_LINKS);
            for (String name : List.of(EARLY_LOCK, LOCK)) {
                if (Files.isRegularFile(other.resolve(name), NOFOLLOW_LINKS)) {
                    return deleteUnlessLocked(other, name);
                }
            }
            if (filled) { // release 0.1.0 deletes in any order
                deleteTree(other.resolve(DRIVER));
            }
            return Files.deleteIfExists(other);
        } catch (IOException | UncheckedIOException anotherBridgeGotThereFirst) {
            return false;
        }
    }

    private static boolean deleteUnlessLocked(Path other, String lockName) throws IOException {
        try (FileChannel theirs = FileChannel.open(other.resolve(lockName), WRITE)) {
            return theirs.tryLock() != null && delete(other, lockName);
        }
    }

    private static boolean delete(Path home, String lockName) throws IOException {
        deleteTree(home.resolve(DRIVER));
        Files.deleteIfExists(home.resolve(lockName));
        return Files.deleteIfExists(home);
    }

    private static void deleteTree(Path root) throws IOException {
        if (Files.exists(root, NOFOLLOW_LINKS)) {
            try (Stream<Path> files = Files.walk(root)) {
                for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                    Files.deleteIfExists(file);
                }
            }
        }
    }
}
