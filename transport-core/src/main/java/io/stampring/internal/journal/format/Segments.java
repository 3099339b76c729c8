package io.stampring.internal.journal.format;

import static io.stampring.StampringException.Reason.BAD_FILE;

import io.stampring.StampringException;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.FileNames;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A journal's directory. Segments are numbered from 1 in the order written, and no number is used twice. One thread, but for {@link #close} and {@link #remove}. */
public final class Segments implements AutoCloseable {
    public static final String LOCK = "writer.lock";

    private static final Pattern INDEX = Pattern.compile("\\d{12}\\.index(\\.gz)?");
    /** What packing tools add to a name. A file with any other ending may be somebody's copy, and is never removed. */
    private static final List<String> PACKED =
            List.of(".gz", ".zst", ".xz", ".bz2", ".lz4", ".lz", ".lzma", ".lzo", ".br", ".Z", ".zip", ".7z");

    private final Path directory;
    private final WriterProbe writer;
    private final Listing listing;

    private Segments(Path directory) {
        this.directory = directory;
        listing = new Listing(directory);
        writer = new WriterProbe(directory.resolve(LOCK));
    }

    /** An empty directory is a journal that has not begun. So is the root of an empty file system. */
    public static Segments open(Path directory) {
        Segments segments = new Segments(FileNames.resolve(directory));
        try {
            if (segments.list().length == 0 && segments.holdsOnlyOtherFiles()) {
                throw new StampringException(
                        BAD_FILE,
                        directory + " holds other files and no journal; name a journal, or an empty directory");
            }
        } catch (RuntimeException e) {
            segments.close();
            throw e;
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
        listing.release();
        writer.close();
    }

    /** The numbers, rising, also of packed segments. The array is shared, and must not be changed. */
    public long[] list() {
        return listing.numbers();
    }

    /** The lowest number above this one, or 0. */
    public long after(long number) {
        BooleanSupplier successor = presence(number + 1);
        if (successor.getAsBoolean()) {
            return number + 1;
        }
        long[] numbers = list();
        int found = Arrays.binarySearch(numbers, number + 1);
        int at = found >= 0 ? found : -found - 1;
        if (at == numbers.length) {
            return 0;
        }
        return successor.getAsBoolean() ? number + 1 : numbers[at]; // a listing may miss what is made meanwhile
    }

    /** While this stays the same and is not 0, no file has come or gone. */
    public long stamp() {
        return listing.stamp();
    }

    /** Lets open segments learn of later ones beyond a hole in the numbers. It lists only after a change. */
    public void refresh() {
        listing.refresh();
    }

    /** Null if it is gone, its header is damaged, or it is packed in a way that cannot be read. */
    public @Nullable Segment read(long number, Consumer<StampringException> onDamage) {
        try {
            return Segment.open(this, number, null);
        } catch (StampringException e) {
            if (e.reason() != BAD_FILE) {
                throw e;
            }
            onDamage.accept(e);
            return null;
        }
    }

    /** The ids of the rings of its runs, the latest first. It reads one header for each. */
    public LongStream rings() {
        LongStream.Builder ids = LongStream.builder();
        long[] numbers = list();
        long below = Long.MAX_VALUE;
        for (int at = numbers.length - 1; at >= 0; at--) {
            try (Segment segment = numbers[at] < below ? read(numbers[at]) : null) {
                if (segment != null) {
                    below = segment.header().run();
                    ids.add(segment.header().source().id());
                }
            }
        }
        return ids.build();
    }

    /** Of a segment and its index; 0 if they are gone. */
    public long size(long number) {
        long size = size(segment(number));
        for (int i = 0; size == 0 && i < PACKED.size(); i++) {
            size = size(file(number, ".segment" + PACKED.get(i)));
        }
        return size + size(index(number)) + size(packedIndex(number));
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

    public Path packed(long number) {
        return file(number, ".segment.gz");
    }

    public Path packedIndex(long number) {
        return file(number, ".index.gz");
    }

    /** Tests whether a segment exists, plain or packed with gzip. */
    public BooleanSupplier presence(long number) {
        BooleanSupplier plain = presence(segment(number));
        BooleanSupplier packed = presence(packed(number));
        return () -> plain.getAsBoolean() || packed.getAsBoolean(); // gzip deletes the first once the second is whole
    }

    /** Tests whether a file exists, and allocates nothing if its path allows. */
    public static BooleanSupplier presence(Path path) {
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
        for (String suffix : PACKED) {
            Path packed = file(number, ".segment" + suffix);
            if (Files.exists(packed, LinkOption.NOFOLLOW_LINKS)) {
                deleteAndEmpty(packed);
                delete(file(number, ".index" + suffix));
            }
        }
        deleteAndEmpty(segment(number));
        delete(index(number));
    }

    /** What a process that was killed left behind. */
    public void removeLeftovers() {
        long[] numbers = list();
        for (String name : names()) {
            if (Listing.TEMPORARY.matcher(name).matches()
                    || (INDEX.matcher(name).matches() && Arrays.binarySearch(numbers, Listing.number(name)) < 0)) {
                delete(directory.resolve(name));
            }
        }
    }

    /** All that the directory holds. */
    public List<String> names() {
        return listing.files().stream()
                .map(file -> String.valueOf(file.getFileName()))
                .toList();
    }

    /** Whether the last listing had a later segment, which is still there. */
    boolean isKnownToGoBeyond(long number) {
        long highest = listing.highest();
        return highest > number && (presence(highest).getAsBoolean() || standIn(highest) != null);
    }

    /** For a segment that is neither plain nor packed with gzip: throws if it is there in another form, or as a link. */
    void refuseStandIn(long number) {
        for (Path link : List.of(segment(number), packed(number))) {
            if (Files.isSymbolicLink(link) && !Files.exists(link)) {
                throw new StampringException(
                        BAD_FILE,
                        link + " is out of reach, since it is a symbolic link to a file that is not there; mount the"
                                + " disk that it leads to, or remove the link to give up its messages");
            }
        }
        if (Files.isDirectory(directory) && list().length > 0) {
            Path other = standIn(number);
            if (other != null) {
                throw new StampringException(
                        BAD_FILE,
                        other + " cannot be read, since only segments that are plain or compressed with gzip can;"
                                + " unpack or rename it to " + segment(number).getFileName()
                                + ", or move it out of the journal");
            }
        }
    }

    private @Nullable Path standIn(long number) {
        Path other = listing.other(number);
        return other != null && Files.exists(other) ? other : null;
    }

    private boolean holdsOnlyOtherFiles() {
        List<String> names = names();
        return names.stream().noneMatch(Segments::isWritersFile)
                && names.stream().anyMatch(name -> !name.equals("lost+found") && !name.startsWith("."));
    }

    private static boolean isWritersFile(String name) {
        return name.equals(LOCK)
                || name.startsWith(LOCK + ".")
                || name.startsWith(RingPath.NAME)
                || INDEX.matcher(name).matches()
                || Listing.TEMPORARY.matcher(name).matches();
    }

    private static void deleteAndEmpty(Path path) {
        try (DiskFile file = isOnlyName(path) && Files.isWritable(path) ? DiskFile.forWriting(path) : null) {
            delete(path);
            if (file != null) {
                file.truncate(0);
            }
        }
    }

    public static void delete(Path path) {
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

    /** False if either is missing. */
    public static boolean isSameFile(Path one, Path other) {
        try {
            return Files.isSameFile(one, other);
        } catch (IOException missing) {
            return false;
        }
    }

    private static boolean isOnlyName(Path path) {
        try {
            return !Files.isSymbolicLink(path) && Objects.equals(Files.getAttribute(path, "unix:nlink"), 1);
        } catch (IOException | UnsupportedOperationException cannotTell) {
            return false;
        }
    }

    private Path file(long number, String suffix) {
        String digits = Long.toString(number);
        return directory.resolve("0".repeat(Math.max(0, Listing.DIGITS - digits.length())) + digits + suffix);
    }
}
