package io.stampring.ring;

import static io.stampring.StampringException.Reason.PERMISSION;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.stampring.StampringException;
import io.stampring.internal.file.FileCreator;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.FileNames;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;

/** Rings by name: the topic {@code quotes} is the file {@code quotes.ring} in one directory. Immutable. */
public final class Topics {
    private static final String SUFFIX = ".ring";
    private static final int MAX_NAME = 250;
    private static final int PRIVATE_DIRECTORY = 0b111_000_000;

    private final Path directory;

    private Topics(Path directory) {
        this.directory = directory;
    }

    /** The topics in this directory. */
    public static Topics in(Path directory) {
        return new Topics(FileNames.resolve(directory));
    }

    /**
     * The topics that the {@code stampring} command sees: those in {@code $STAMPRING_DIR} if it is set, or else in a
     * private directory under {@code /dev/shm} (the temporary directory where there is none). Makes the directory.
     *
     * @throws StampringException if the private directory is someone else's, or others can write to it
     */
    public static Topics standard() {
        String chosen = System.getenv("STAMPRING_DIR");
        boolean isChosen = chosen != null && !chosen.isEmpty();
        Path shm = Path.of("/dev/shm");
        Path parent = Files.isDirectory(shm) ? shm : Path.of(System.getProperty("java.io.tmpdir"));
        try {
            if (isChosen) {
                Path directory = FileNames.resolve(Path.of(chosen));
                return in(Files.isDirectory(directory) ? directory : Files.createDirectories(directory));
            }
            return in(privateDirectory(parent));
        } catch (IOException e) {
            throw FileErrors.of("make the topic directory", isChosen ? Path.of(chosen) : parent, e);
        }
    }

    /** Where the topics are. */
    public Path directory() {
        return directory;
    }

    /**
     * The file of a topic, which need not exist.
     *
     * @throws IllegalArgumentException unless the name is 1 to 250 bytes, with no slash and no control character
     */
    public Path path(String name) {
        if (!isValid(name)) {
            throw new IllegalArgumentException("a topic name must be 1 to " + MAX_NAME
                    + " bytes, with no slash and no control character, not '" + name.replaceAll("\\p{Cc}", "?") + "'");
        }
        return directory.resolve(name + SUFFIX);
    }

    /** The names of the topics there now, sorted. */
    public List<String> list() {
        try (Stream<Path> files = Files.list(directory)) {
            return files.map(file -> String.valueOf(file.getFileName()))
                    .filter(file -> file.endsWith(SUFFIX))
                    .map(file -> file.substring(0, file.length() - SUFFIX.length()))
                    .filter(Topics::isValid)
                    .sorted()
                    .toList();
        } catch (NoSuchFileException e) {
            return List.of();
        } catch (IOException e) {
            throw FileErrors.of("list", directory, e);
        }
    }

    /** Anyone can make a directory in the parent first, so one that exists is checked before it is trusted. */
    static Path privateDirectory(Path parent) throws IOException {
        Path self = Path.of("/proc/self");
        Object uid = Files.exists(self) ? Files.getAttribute(self, "unix:uid") : null;
        String user = System.getProperty("user.name");
        Path directory = parent.resolve("stampring-" + (uid != null ? uid : user));
        if (!parent.getFileSystem().supportedFileAttributeViews().contains("posix")) {
            return Files.createDirectories(directory);
        }
        try {
            return Files.createDirectory(
                    directory, PosixFilePermissions.asFileAttribute(FileCreator.permissions(PRIVATE_DIRECTORY)));
        } catch (FileAlreadyExistsException e) {
            PosixFileAttributes found = Files.readAttributes(directory, PosixFileAttributes.class, NOFOLLOW_LINKS);
            boolean ours = uid != null
                    ? uid.equals(Files.getAttribute(directory, "unix:uid", NOFOLLOW_LINKS))
                    : found.owner().getName().equals(user);
            if (!ours
                    || !found.isDirectory()
                    || found.permissions().contains(PosixFilePermission.GROUP_WRITE)
                    || found.permissions().contains(PosixFilePermission.OTHERS_WRITE)) {
                throw new StampringException(
                        PERMISSION,
                        directory + " is not a directory that you alone own and can write to; "
                                + (ours ? "remove it" : "have " + found.owner().getName() + " remove it")
                                + ", or set STAMPRING_DIR");
            }
            return directory;
        }
    }

    private static boolean isValid(String name) {
        return !name.isEmpty()
                && name.getBytes(UTF_8).length <= MAX_NAME
                && name.chars().noneMatch(c -> c == '/' || c == '\\' || Character.isISOControl(c));
    }
}
