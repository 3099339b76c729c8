package io.stampring.internal.journal.format;

import static io.stampring.StampringException.Reason.BAD_FILE;

import io.stampring.StampringException;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.FileNames;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A journal's directory. Segments are numbered from 1 in the order written, and no number is used twice. One thread, but for {@link #close}. */
public final class Segments implements AutoCloseable {
    public static final String LOCK = "writer.lock";

    private static final int DIGITS = 12;
    private static final Pattern SEGMENT = Pattern.compile("\\d{12}\\.segment");
    private static final Pattern INDEX = Pattern.compile("\\d{12}\\.index");
    private static final Pattern TEMPORARY = Pattern.compile("\\d{12}\\.(segment|index)\\.\\w+\\.tmp");

    private final Path directory;
    private final WriterProbe writer;
    private final ReadBuffer buffer = new ReadBuffer();

    private Segments(Path directory) {
        this.directory = directory;
        writer = new WriterProbe(directory.resolve(LOCK));
    }

    /** An empty directory is a journal that has not begun. So is the root of an empty file system. */
    public static Segments open(Path directory) {
        Segments segments = new Segments(FileNames.resolve(directory));
        List<String> names = segments.names();
        if (names.stream()
                        .noneMatch(name ->
                                name.equals(LOCK) || SEGMENT.matcher(name).matches())
                && names.stream().anyMatch(name -> !name.equals("lost+found") && !name.startsWith("."))) {
            throw new StampringException(
                    BAD_FILE, directory + " holds other files and no journal; name a journal, or an empty directory");
        }
        return segments;
    }

    public Path directory() {
        return directory;
    }

    /** Whether a process holds the writer's lock, even a stopped one. */
    public boolean hasWriter() {
        return writer.isLocked();
    }

    /** Closes what {@link #hasWriter} keeps open. Segments that are open stay so. */
    @Override
    public void close() {
        writer.close();
    }

    /** The numbers, rising. */
    public long[] list() {
        return names().stream()
                .filter(SEGMENT.asMatchPredicate())
                .mapToLong(Segments::number)
                .sorted()
                .toArray();
    }

    /** Null if it is gone, or its header is damaged. Only one segment that was opened in this way is read at a time. */
    public @Nullable Segment read(long number, Consumer<StampringException> onDamage) {
        try {
            return Segment.open(this, number, buffer);
        } catch (StampringException e) {
            if (e.reason() != BAD_FILE) {
                throw e;
            }
            onDamage.accept(e);
            return null;
        }
    }

    /** Of a segment and its index; 0 if they are gone. */
    public long size(long number) {
        return size(segment(number)) + size(index(number));
    }

    /** As {@link #read(long, Consumer)}, for a caller that leaves damage to be reported by whoever reads that far. */
    public @Nullable Segment read(long number) {
        return read(number, damage -> {});
    }

    public Path segment(long number) {
        return file(number, ".segment");
    }

    public Path index(long number) {
        return file(number, ".index");
    }

    /** Tests whether a segment exists, and allocates nothing if its path allows. */
    public BooleanSupplier presence(long number) {
        Path path = segment(number);
        File file = path.toFile();
        return FileNames.isText(path) ? file::exists : () -> Files.exists(path);
    }

    /** Where a file is written before {@link #rename} gives it its name. */
    public static Path temporary(Path file, String owner) {
        return file.resolveSibling(file.getFileName() + "." + owner + ".tmp");
    }

    public static void rename(Path from, Path to) {
        try {
            Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw FileErrors.of("create", to, e);
        }
    }

    /** Empties the segment too, or a stopped reader would keep its space. Not if it has another name, such as a backup. */
    public void remove(long number) {
        Path path = segment(number);
        try (DiskFile file = isOnlyName(path) && Files.isWritable(path) ? DiskFile.forWriting(path) : null) {
            delete(path);
            if (file != null) {
                file.truncate(0);
            }
        }
        delete(index(number));
    }

    /** What a process that was killed left behind. */
    public void removeLeftovers() {
        for (String name : names()) {
            if (TEMPORARY.matcher(name).matches()
                    || (INDEX.matcher(name).matches() && Files.notExists(segment(number(name))))) {
                delete(directory.resolve(name));
            }
        }
    }

    static void delete(Path path) {
        try {
            Files.deleteIfExists(path);
        } catch (IOException e) {
            throw FileErrors.of(FileErrors.REMOVE, path, e);
        }
    }

    public static long size(Path path) {
        try {
            return Files.size(path);
        } catch (NoSuchFileException e) {
            return 0;
        } catch (IOException e) {
            throw FileErrors.of("measure", path, e);
        }
    }

    /** Stands for the file's inode. Null if the file is gone, or the file system has no such thing. */
    public static @Nullable Object fileKey(Path path) {
        try {
            return Files.readAttributes(path, BasicFileAttributes.class).fileKey();
        } catch (NoSuchFileException e) {
            return null;
        } catch (IOException e) {
            throw FileErrors.of("read", path, e);
        }
    }

    private static boolean isOnlyName(Path path) {
        try {
            return !Files.isSymbolicLink(path) && Objects.equals(Files.getAttribute(path, "unix:nlink"), 1);
        } catch (IOException | UnsupportedOperationException cannotTell) {
            return false;
        }
    }

    private static long number(String name) {
        return Long.parseLong(name.substring(0, DIGITS));
    }

    private Path file(long number, String suffix) {
        String digits = Long.toString(number);
        return directory.resolve("0".repeat(Math.max(0, DIGITS - digits.length())) + digits + suffix);
    }

    private List<String> names() {
        try (Stream<Path> files = Files.list(directory)) {
            return files.map(file -> String.valueOf(file.getFileName())).toList();
        } catch (IOException e) {
            throw FileErrors.of("list", directory, e);
        } catch (UncheckedIOException e) {
            throw FileErrors.of("list", directory, Objects.requireNonNull(e.getCause()));
        }
    }
}
