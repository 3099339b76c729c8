package io.stampring.internal.file;

import static io.stampring.StampringException.Reason.FULL;
import static io.stampring.StampringException.Reason.NOT_FOUND;
import static io.stampring.StampringException.Reason.SYSTEM;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.stampring.StampringException;
import io.stampring.internal.layout.Locks;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.FileNames;
import io.stampring.internal.os.OpenFile;
import io.stampring.internal.os.Platform;
import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.ToLongFunction;

/**
 * Makes a file appear whole or not at all: reserve every page under a temporary name, initialise, link into place.
 * The creator locks the temporary file, so whoever comes next can tell an abandoned one and sweep it away.
 */
public final class FileCreator {
    public static final int PRIVATE_MODE = 0b110_000_000;

    private static final int ALL_PERMISSIONS = 0b111_111_111;
    private static final String PREFIX = ".stampring-";
    private static final String SUFFIX = ".tmp";
    private static final int RANDOM_DIGITS = 16;
    private static final int ATTEMPTS = 100;

    private enum Outcome {
        CREATED,
        EXISTS,
        SWEPT_AWAY
    }

    /** A new file: its length, the bytes that it starts with, and its mode. */
    @SuppressWarnings("ArrayRecordComponent") // never compared, and never changed
    public record Contents(long length, byte[] start, int mode) {}

    /** Decides whether a file that is ready takes another's place. */
    @FunctionalInterface
    public interface Swap {
        /** Returns whether it ran the rename. Locks that it takes on the new file last until it returns. */
        boolean commit(OpenFile fresh, Runnable rename);
    }

    /** Gives a finished temporary file its name. */
    private interface Naming {
        Outcome name(OpenFile file, Path temporary) throws IOException;
    }

    private FileCreator() {}

    /** Returns false, and changes nothing, if something is at the path already. */
    public static boolean create(Path given, long length, byte[] start, int mode) {
        Path path = FileNames.resolve(given);
        Platform.current(); // names a missing JVM flag before anything is made
        sweep(path);
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            if (Files.exists(path, NOFOLLOW_LINKS)) {
                return false;
            }
            try {
                checkSpace(path, length, File::getFreeSpace);
                Outcome outcome = attempt(path, new Contents(length, start, mode), (file, temporary) -> {
                    Files.createLink(path, temporary); // unlike a rename, never replaces
                    return Outcome.CREATED;
                });
                if (outcome != Outcome.SWEPT_AWAY) {
                    return outcome == Outcome.CREATED;
                }
            } catch (StampringException e) {
                if (Files.exists(path, NOFOLLOW_LINKS)) {
                    return false; // a rival won, and may have taken the space that we lacked
                }
                if (e.reason() == FULL) {
                    checkSpace(path, length, File::getUsableSpace); // or else it was a quota, a limit or the inodes
                }
                throw e;
            }
        }
        throw new StampringException(
                SYSTEM,
                "cannot create " + path + ": its temporary file was deleted or locked " + ATTEMPTS
                        + " times over; stop what does that to " + PREFIX + "*" + SUFFIX
                        + ", or use another directory");
    }

    /** Puts a new file, with the old one's owner and group, in place of the one at the path. False if it did not. */
    public static boolean replace(Path path, Contents contents, Swap swap) {
        sweep(path);
        checkSpace(path, contents.length(), File::getFreeSpace);
        return Outcome.CREATED
                == attempt(path, contents, (file, temporary) -> {
                    copyOwners(path, temporary);
                    return swap.commit(file, () -> rename(temporary, path)) ? Outcome.CREATED : Outcome.EXISTS;
                });
    }

    /** Makes a change to the names in a directory survive a power cut. */
    public static void syncDirectory(Path directory) throws IOException {
        boolean interrupted = Thread.interrupted(); // which would close the channel
        try (FileChannel channel = FileChannel.open(directory)) {
            channel.force(true);
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** The mode of a file, or the private one where there is no such thing. */
    public static int modeOf(Path path) {
        try {
            return (Integer) Files.getAttribute(path, "unix:mode") & ALL_PERMISSIONS;
        } catch (UnsupportedOperationException | IllegalArgumentException notPosix) {
            return PRIVATE_MODE;
        } catch (IOException e) {
            throw FileErrors.of("examine", path, e);
        }
    }

    /** A random id for a new file. */
    public static long newId() {
        return ThreadLocalRandom.current().nextLong() ^ ProcessHandle.current().pid() << 32;
    }

    public static int checkMode(int mode) {
        if ((mode & ~ALL_PERMISSIONS) != 0 || (mode & PRIVATE_MODE) != PRIVATE_MODE) {
            throw new IllegalArgumentException(
                    "the mode must be from 0600 to 0777 and let the owner read and write, not 0"
                            + Integer.toOctalString(mode));
        }
        return mode;
    }

    /** Deletes what killed creators left in the directory of this path, as far as we are allowed to. */
    public static void sweep(Path path) {
        try (DirectoryStream<Path> found = Files.newDirectoryStream(
                directory(FileNames.resolve(path)), file -> isTemporary(String.valueOf(file.getFileName())))) {
            found.forEach(FileCreator::deleteIfAbandoned);
        } catch (IOException | DirectoryIteratorException cannotList) {
            // Whatever matters about this directory shows when the file itself is made or opened.
        }
    }

    /** Deletes a file if it can, and says whether it did. */
    public static boolean tryDelete(Path path) {
        try {
            return Files.deleteIfExists(path);
        } catch (IOException notAllowed) {
            return false;
        }
    }

    private static Outcome attempt(Path path, Contents contents, Naming naming) {
        String random = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
        Path temporary = path.resolveSibling(PREFIX + random + SUFFIX);
        boolean posix = path.getFileSystem().supportedFileAttributeViews().contains("posix");
        try {
            if (posix) {
                Files.createFile(temporary, PosixFilePermissions.asFileAttribute(permissions(PRIVATE_MODE)));
            } else {
                Files.createFile(temporary);
            }
        } catch (IOException e) {
            throw FileErrors.of("create a file in", directory(path), e);
        }
        String action = "set the mode of";
        // Until we hold its lock, the file looks abandoned to a rival's sweep.
        try (OpenFile file = Platform.current().open(temporary, true)) {
            if (!file.tryLock(Locks.CREATOR, 1)) {
                return Outcome.SWEPT_AWAY;
            }
            file.initialise(contents.length(), contents.start());
            if (posix) {
                Files.setPosixFilePermissions(temporary, permissions(contents.mode()));
            }
            action = FileErrors.LINK;
            return naming.name(file, temporary);
        } catch (FileAlreadyExistsException e) {
            return Outcome.EXISTS;
        } catch (NoSuchFileException e) {
            return Outcome.SWEPT_AWAY;
        } catch (IOException e) {
            throw FileErrors.of(action, path, e);
        } catch (StampringException e) {
            if (e.reason() == NOT_FOUND) {
                return Outcome.SWEPT_AWAY;
            }
            throw e;
        } finally {
            tryDelete(temporary);
        }
    }

    private static void rename(Path temporary, Path path) {
        try {
            Files.move(temporary, path, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw FileErrors.of("replace", path, e);
        }
    }

    /** Or else those who use the file now might be shut out of its successor. */
    private static void copyOwners(Path from, Path to) {
        PosixFileAttributeView fresh = Files.getFileAttributeView(to, PosixFileAttributeView.class);
        try {
            if (fresh != null) {
                PosixFileAttributes old = Files.readAttributes(from, PosixFileAttributes.class);
                if (!old.group().equals(fresh.readAttributes().group())) {
                    fresh.setGroup(old.group());
                }
                if (!old.owner().equals(fresh.getOwner())) {
                    fresh.setOwner(old.owner());
                }
            }
        } catch (NoSuchFileException e) {
            throw FileErrors.of("replace", from, e);
        } catch (IOException e) {
            throw new StampringException(
                    StampringException.Reason.PERMISSION,
                    "cannot give the successor of " + from + " the same owner and group; do this as its owner",
                    e);
        }
    }

    private static boolean deleteIfAbandoned(Path temporary) {
        if (!Files.isRegularFile(temporary, NOFOLLOW_LINKS)) {
            return false;
        }
        try (OpenFile file = Platform.current().open(temporary, true)) {
            return file.tryLock(Locks.CREATOR, 1) && tryDelete(temporary);
        } catch (StampringException anotherUsersOrGone) {
            return false;
        }
    }

    private static boolean isTemporary(String name) {
        return name.length() == PREFIX.length() + RANDOM_DIGITS + SUFFIX.length()
                && name.startsWith(PREFIX)
                && name.endsWith(SUFFIX);
    }

    /** Refuses at once what would otherwise fill the file system first. An unlimited tmpfs reports a size of 0. */
    private static void checkSpace(Path path, long length, ToLongFunction<File> free) {
        File directory = directory(path).toFile();
        if (directory.getTotalSpace() > 0 && free.applyAsLong(directory) < length) {
            throw new StampringException(
                    FULL,
                    "no space for " + path + ": it needs " + length + " bytes and " + directory.getUsableSpace()
                            + " are free; make it smaller or the file system larger (in Docker, --shm-size)");
        }
    }

    private static Path directory(Path path) {
        return Objects.requireNonNullElse(path.getParent(), path);
    }

    /** The permissions of a mode such as octal 640. */
    public static Set<PosixFilePermission> permissions(int mode) {
        Set<PosixFilePermission> permissions = EnumSet.noneOf(PosixFilePermission.class);
        int bit = 1 << 8;
        for (PosixFilePermission permission : PosixFilePermission.values()) { // declared from owner-read down
            if ((mode & bit) != 0) {
                permissions.add(permission);
            }
            bit >>= 1;
        }
        return permissions;
    }
}
