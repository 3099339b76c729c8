package io.stampring.ring;

import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.RingHeader;
import io.stampring.internal.ring.Epochs;
import io.stampring.internal.ring.MessageTimes;
import io.stampring.internal.ring.RingFile;
import io.stampring.internal.ring.SubscriberTable;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.OptionalLong;

/** A ring's geometry, and its state at one moment. Immutable. */
public final class RingInfo {
    private final Path path;
    private final RingHeader header;
    private final PublisherInfo publisher;
    private final long oldest;
    private final long published;
    private final List<SubscriberInfo> subscribers;

    RingInfo(RingFile ring) {
        path = ring.shared().path();
        header = ring.header();
        publisher = new PublisherInfo(new Epochs(ring).current());
        long oldestBefore = ring.oldest(); // before the positions, or a subscriber that keeps up could seem lapped
        SubscriberTable.Snapshot table = new SubscriberTable(ring).snapshot();
        published = table.published();
        oldest = Math.min(Math.max(oldestBefore, published - slots()), published);
        long wanted = Math.max(Math.min(ring.wanted(), published), published - slots() + 1);
        Instant now = Instant.now();
        subscribers = table.rows().stream()
                .map(row -> new SubscriberInfo(
                        path,
                        row,
                        table,
                        wanted,
                        hasTimestamps() ? MessageTimes.age(ring, row.position(), published, now) : null))
                .toList();
    }

    /** The path that the ring was opened by. */
    public Path path() {
        return path;
    }

    /** Random, and fixed at creation: a re-created file has another, and its sequences mean something else. */
    public long id() {
        return header.file().id();
    }

    /** The id of the latest ring that had messages, of those that this one descends from by rolls. */
    public OptionalLong lastUsedPredecessor() {
        long id = header.lineage().lastUsedId();
        return id == 0 ? OptionalLong.empty() : OptionalLong.of(id);
    }

    /**
     * How many sequences another ring had when a {@linkplain Ring#roll roll} replaced it. That is known for this ring's
     * predecessor, and for the latest of its line that had any.
     */
    public OptionalLong predecessorEnd(long ringId) {
        RingHeader.Lineage lineage = header.lineage();
        if (ringId == 0 || (ringId != lineage.lastUsedId() && ringId != lineage.previousId())) {
            return OptionalLong.empty();
        }
        return OptionalLong.of(ringId == lineage.lastUsedId() ? lineage.lastUsedEnd() : 0);
    }

    /** When the file was made. */
    public Instant created() {
        return Instant.ofEpochMilli(header.file().createdMillis());
    }

    /** The length of the file, all of it reserved. */
    public long fileSize() {
        return header.file().fileLength();
    }

    /** The most messages that the ring retains. */
    public int slots() {
        return geometry().slots();
    }

    /** Bytes per slot, of which its header takes 16, or 24 with timestamps. */
    public int slotSize() {
        return geometry().slotSize();
    }

    /** The longest payload. */
    public int maxMessage() {
        return geometry().maxMessage();
    }

    /** Bytes for the payloads that do not fit a slot. */
    public long spillSize() {
        return geometry().spillSize();
    }

    /** How many subscribers can be registered at once. */
    public int maxSubscribers() {
        return geometry().rows();
    }

    /** Whether each message has a {@linkplain RingConfig#timestamps time}. */
    public boolean hasTimestamps() {
        return geometry().timestamps();
    }

    /** What the creator said that the messages are, or "". */
    public String contentType() {
        return header.contentType();
    }

    /** A copy of the creator's schema; empty if there is none. */
    public byte[] schema() {
        return header.schema();
    }

    /** How many sequences have been used, which is also the next one. */
    public long published() {
        return published;
    }

    /** The oldest sequence that can still be read, or {@link #published} if there is none. */
    public long oldest() {
        return oldest;
    }

    /** The latest publisher. */
    public PublisherInfo publisher() {
        return publisher;
    }

    /** The registered subscribers, in the order of their rows. */
    public List<SubscriberInfo> subscribers() {
        return subscribers;
    }

    @Override
    public String toString() {
        return "RingInfo[" + path + ", " + published + " published, " + publisher + ", " + subscribers + "]";
    }

    private RingGeometry geometry() {
        return header.geometry();
    }
}
