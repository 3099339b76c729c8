package io.stampring.cli.internal.bridge;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import io.stampring.cli.internal.shell.Stderr;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How far a mirror got in each ring that it has left for another, so that one that returns is not copied twice. They are
 * kept in a hidden file beside the mirror, for the next receiver: the mirror's id, and then each ring's id, position
 * and ended epoch, 8 bytes each. Only for the mirror's publisher.
 */
final class FormerOrigins {
    private static final int MOST = 1024;
    private static final int ENTRY_LENGTH = 3 * Long.BYTES;

    private final Path file;
    private final long mirrorId;
    /** The ring that was left longest ago comes first. */
    private final Map<Long, Place> places = new LinkedHashMap<>();

    /** In the source's own sequences and epochs. */
    record Place(long position, long endedEpoch) {}

    FormerOrigins(Path mirror, long mirrorId) {
        this.mirrorId = mirrorId;
        file = mirror.resolveSibling("." + mirror.getFileName() + ".origins");
        try {
            if (Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS)) {
                load();
            }
        } catch (IOException e) {
            warn("read", e);
        }
    }

    /** Null for a ring that is new to a mirror of this many sequences. */
    @Nullable
    Place of(long ring, long mirrored) {
        Place place = places.get(ring);
        return place != null && place.position() >= 0 && place.position() <= mirrored ? place : null;
    }

    /** Comes before the mirror takes its next origin, so that a kill between the two forgets nothing. */
    void leave(long ring, Place place) {
        places.remove(ring);
        places.put(ring, place);
        if (places.size() > MOST) {
            places.remove(places.keySet().iterator().next());
        }
        ByteBuffer bytes =
                ByteBuffer.allocate(Long.BYTES + places.size() * ENTRY_LENGTH).order(ByteOrder.LITTLE_ENDIAN);
        bytes.putLong(mirrorId);
        places.forEach((id, at) -> bytes.putLong(id).putLong(at.position()).putLong(at.endedEpoch()));
        Path fresh = file.resolveSibling(file.getFileName() + ".new");
        try {
            Files.deleteIfExists(fresh);
            Files.write(fresh, bytes.array(), StandardOpenOption.CREATE_NEW);
            Files.move(fresh, file, ATOMIC_MOVE);
        } catch (IOException e) {
            warn("write", e);
        }
    }

    private void load() throws IOException {
        ByteBuffer bytes;
        try (var input = Files.newInputStream(file)) {
            bytes = ByteBuffer.wrap(input.readNBytes(Long.BYTES + MOST * ENTRY_LENGTH))
                    .order(ByteOrder.LITTLE_ENDIAN);
        }
        if (bytes.remaining() >= Long.BYTES && bytes.getLong() == mirrorId) { // or else it is of an earlier mirror
            while (bytes.remaining() >= ENTRY_LENGTH) {
                places.put(bytes.getLong(), new Place(bytes.getLong(), bytes.getLong()));
            }
        }
    }

    private void warn(String verb, IOException cause) {
        Stderr.say("cannot " + verb + " " + file + " (" + cause.getMessage() + "), so a ring that was mirrored before a"
                + " restart may be copied again; check the directory's space and permissions");
    }
}
