package io.stampring.cli.internal.feed;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.stampring.ProcessState;
import io.stampring.ring.RingInfo;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A live handler's counters, as it leaves them in a hidden file beside the ring. The file names the ring's id and the
 * publisher's epoch, so what a killed handler left is never taken for another's.
 *
 * @param lost the sum of the gaps that this handler has put into the ring
 */
public record FeedCounters(long lost, List<Line> lines) {
    private static final int FORMAT = 0x53464331;
    private static final int LONGEST_FILE = 1 << 20;
    private static final String SUFFIX = ".feed";
    private static final String DRAFT_SUFFIX = ".feed.new";

    /** What is counted for each line. */
    public enum Count {
        PACKETS("Packets that were read."),
        REPEATS("Packets whose messages had been published."),
        GAPS("Times that the line's own sequence skipped ahead."),
        DROPS("Packets that the kernel dropped."),
        LATE("Packets that came after their messages were given up."),
        STRAYS("Packets that were not part of the feed."),
        MALFORMED("Packets that did not fit the protocol.");

        public final String help;

        Count(String help) {
            this.help = help;
        }

        public String word() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /**
     * One line.
     *
     * @param counts lacks the drops where the platform does not tell of them
     * @param heardMillis when a packet was last read, since 1970, or 0 if none was
     */
    public record Line(String name, Map<Count, Long> counts, long heardMillis) {
        /** Takes a negative value for one that is not known. */
        static Line of(String name, ToLongFunction<Count> values, long heardMillis) {
            Map<Count, Long> counts = new EnumMap<>(Count.class);
            for (Count count : Count.values()) {
                long value = values.applyAsLong(count);
                if (value >= 0) {
                    counts.put(count, value);
                }
            }
            return new Line(name, counts, heardMillis);
        }

        /** The time since the last packet. */
        public OptionalLong silentMillis() {
            return heardMillis == 0
                    ? OptionalLong.empty()
                    : OptionalLong.of(Math.max(System.currentTimeMillis() - heardMillis, 0));
        }
    }

    /** Null unless the ring's publisher is a live handler whose counters can be read. */
    public static @Nullable FeedCounters read(RingInfo ring) {
        Path file = beside(ring.path(), SUFFIX);
        if (ring.publisher().state() != ProcessState.LIVE || !Files.isRegularFile(file, NOFOLLOW_LINKS)) {
            return null;
        }
        try (InputStream stream = Files.newInputStream(file)) {
            DataInputStream in = new DataInputStream(new ByteArrayInputStream(stream.readNBytes(LONGEST_FILE)));
            if (in.readInt() != FORMAT
                    || in.readLong() != ring.id()
                    || in.readLong() != ring.publisher().epoch()) {
                return null;
            }
            long lost = in.readLong();
            List<Line> lines = new ArrayList<>();
            for (int left = in.readInt(); left > 0; left--) {
                Map<Count, Long> values = new EnumMap<>(Count.class);
                for (Count count : Count.values()) {
                    values.put(count, in.readLong());
                }
                lines.add(Line.of(in.readUTF(), count -> values.getOrDefault(count, -1L), in.readLong()));
            }
            return new FeedCounters(lost, lines);
        } catch (IOException goneOrDamaged) {
            return null;
        }
    }

    /** The files that a ring's counters may be in. Ask while the ring exists, as its path may be a link. */
    public static List<Path> filesOf(Path ring) {
        return List.of(beside(ring, SUFFIX), beside(ring, DRAFT_SUFFIX));
    }

    /** What cannot be removed does no harm, since no reader takes it. */
    public static void remove(List<Path> files) {
        files.forEach(file -> file.toFile().delete());
    }

    /** Replaces the file in one step. Whoever may read the ring may read it. */
    void write(RingInfo ring) throws IOException {
        Path draft = beside(ring.path(), DRAFT_SUFFIX);
        Files.deleteIfExists(draft);
        try (DataOutputStream out = new DataOutputStream(
                new BufferedOutputStream(Files.newOutputStream(draft, StandardOpenOption.CREATE_NEW)))) {
            out.writeInt(FORMAT);
            out.writeLong(ring.id());
            out.writeLong(ring.publisher().epoch());
            out.writeLong(lost);
            out.writeInt(lines.size());
            for (Line line : lines) {
                for (Count count : Count.values()) {
                    out.writeLong(line.counts.getOrDefault(count, -1L));
                }
                out.writeUTF(line.name);
                out.writeLong(line.heardMillis);
            }
        }
        shareLike(ring.path(), draft);
        Files.move(draft, beside(ring.path(), SUFFIX), StandardCopyOption.ATOMIC_MOVE);
    }

    /** Returns false if the file keeps the access that it was made with, as when we are not in the ring's group. */
    private static boolean shareLike(Path ring, Path file) {
        PosixFileAttributeView view = Files.getFileAttributeView(file, PosixFileAttributeView.class, NOFOLLOW_LINKS);
        if (view == null) {
            return false;
        }
        try {
            PosixFileAttributes model = Files.readAttributes(ring, PosixFileAttributes.class);
            view.setGroup(model.group());
            view.setPermissions(model.permissions());
            return true;
        } catch (IOException refused) {
            return false;
        }
    }

    private static Path beside(Path ring, String suffix) {
        Path real;
        try {
            real = ring.toRealPath();
        } catch (IOException gone) {
            real = ring;
        }
        return real.resolveSibling("." + real.getFileName() + suffix);
    }
}
