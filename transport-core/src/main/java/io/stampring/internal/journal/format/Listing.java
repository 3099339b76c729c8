package io.stampring.internal.journal.format;

import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.FileWatch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The segments in a directory, which it lists again only if that may have changed. One thread, but for {@link #release}. */
final class Listing {
    static final int DIGITS = 12;
    static final Pattern TEMPORARY = Pattern.compile("\\d{12}\\.(segment|index)\\.\\w+\\.tmp");

    private static final Pattern SEGMENT = Pattern.compile("\\d{12}\\.segment(\\..+)?");

    private final Path directory;
    private final FileWatch watch;
    private long[] numbers = {};
    /** Files that are named after a segment, and are neither plain nor gzip's. */
    private final Map<Long, Path> others = new HashMap<>();
    /** The directory's, just before it was listed. */
    private long version;

    private boolean settled;

    Listing(Path directory) {
        this.directory = directory;
        watch = new FileWatch(directory);
    }

    /** As {@link FileWatch#settledVersion}. */
    long stamp() {
        return watch.settledVersion();
    }

    /** Rising. The array is shared, and must not be changed. */
    long[] numbers() {
        long stamp = stamp();
        if (!settled || stamp == 0 || stamp != version) {
            list(stamp);
        }
        return numbers;
    }

    /** Lists again only if the directory is known to have changed, so it may miss a change that closely follows another. */
    void refresh() {
        long current = watch.version();
        if (current != version && current != 0) {
            list(stamp());
        }
    }

    /** At the last listing, or 0. */
    long highest() {
        return numbers.length == 0 ? 0 : numbers[numbers.length - 1];
    }

    /** At the last listing. */
    @Nullable
    Path other(long number) {
        return others.get(number);
    }

    List<Path> files() {
        try (Stream<Path> files = Files.list(directory)) {
            return files.toList();
        } catch (IOException e) {
            throw FileErrors.of("list", directory, e);
        } catch (UncheckedIOException e) {
            throw FileErrors.of("list", directory, Objects.requireNonNull(e.getCause()));
        }
    }

    void release() {
        watch.release();
    }

    static long number(String name) {
        return Long.parseLong(name.substring(0, DIGITS));
    }

    /** A pass can miss both names of a segment that is packed meanwhile, and a second pass then finds the new one. */
    private void list(long stamp) {
        long before = stamp != 0 ? stamp : watch.version();
        List<Path> files = new ArrayList<>(files());
        settled = stamp != 0 && stamp == stamp();
        if (!settled) {
            files.addAll(files());
        }
        version = before;
        others.clear();
        long[] found = new long[files.size()];
        int count = 0;
        for (Path file : files) {
            String name = String.valueOf(file.getFileName());
            if (SEGMENT.matcher(name).matches() && !TEMPORARY.matcher(name).matches()) {
                found[count++] = number(name);
                String suffix = name.substring(DIGITS);
                if (!suffix.equals(".segment") && !suffix.equals(".segment.gz")) {
                    others.put(number(name), file);
                }
            }
        }
        numbers = Arrays.stream(found, 0, count).sorted().distinct().toArray();
    }
}
