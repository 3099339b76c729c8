package io.stampring.ring;

import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.ring.JournalLinks;
import io.stampring.internal.ring.SubscriberTable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A registered subscriber, as it was at one moment. Immutable. */
public final class SubscriberInfo {
    /** Judged by the subscriber's lock, never by a clock or a process id. */
    public enum State {
        /** Attached. A stopped or paused process is live. */
        LIVE,
        /** It ended without closing. Its row is freed when a subscriber joins, or when it is in the publisher's way. */
        DEAD,
        /** Durable, and not attached. */
        AWAY
    }

    private final Path ring;
    private final SubscriberTable.Row row;
    private final long published;
    private final long wanted;
    private final List<String> upstreams;
    private final @Nullable Duration delay;

    SubscriberInfo(
            Path ring, SubscriberTable.Row row, SubscriberTable.Snapshot table, long wanted, @Nullable Duration delay) {
        this.ring = ring;
        this.row = row;
        published = table.published();
        upstreams = table.rows().stream()
                .filter(other -> row.upstreams().contains(other.index()))
                .map(SubscriberTable.Row::name)
                .toList();
        this.wanted = wanted;
        this.delay = delay;
    }

    /** Its name, or "". Written by another process, so escape it before it reaches a terminal. */
    public String name() {
        return row.name();
    }

    /** Its place in the subscriber table, which tells subscribers of one name apart. */
    public int row() {
        return row.index();
    }

    /** Its process id in its own namespace, for display. */
    public long pid() {
        return row.pid();
    }

    /** Its contract. */
    public Delivery delivery() {
        return switch (RowLayout.delivery(row.word())) {
            case RowLayout.DELIVERY_DURABLE -> Delivery.DURABLE;
            case RowLayout.DELIVERY_LOSSLESS -> Delivery.LOSSLESS;
            default -> Delivery.LOSSY;
        };
    }

    /** Whether it is there. */
    public State state() {
        if (row.alive()) {
            return State.LIVE;
        }
        return RowLayout.isDurable(row.word()) ? State.AWAY : State.DEAD;
    }

    /** The first sequence that it has not finished with. */
    public long position() {
        return row.position();
    }

    /** {@link RingInfo#published} less its position, and never negative. */
    public long lag() {
        return Math.max(0, published - position());
    }

    /**
     * The age of the first message that it has not finished with, by the wall clock: zero if there is none, and never
     * negative. If it is lapped this is a lower bound, the age of the oldest message retained. Empty if the ring has no
     * {@linkplain RingConfig#timestamps timestamps}.
     */
    public Optional<Duration> delay() {
        return Optional.ofNullable(delay);
    }

    /** How many messages it has been told it lost. One that is lapped learns of it when it next polls. */
    public long lost() {
        return Math.min(row.lost(), position()); // the two are not read at one instant
    }

    /** The names of the listed subscribers that it {@linkplain SubscriberOptions#after comes after}. */
    public List<String> after() {
        return upstreams;
    }

    /** The directory of the journal that a writer last kept under this durable name. It looks now, with system calls. */
    public Optional<Path> journal() {
        return Optional.ofNullable(RowLayout.isDurable(row.word()) ? JournalLinks.find(ring, name()) : null);
    }

    /** Whether it {@linkplain SubscriberOptions#onLap gets elsewhere} what it is lapped on, as from a journal. */
    public boolean survivesLaps() {
        return row.survivesLaps();
    }

    /** Whether the publisher needs a slot or spill bytes that this subscriber has not finished with. */
    public boolean isHoldingBack() {
        return delivery() != Delivery.LOSSY && state() != State.DEAD && position() < wanted;
    }

    @Override
    public String toString() {
        return "SubscriberInfo['" + name() + "', " + delivery() + ", " + state() + ", position " + position() + "]";
    }
}
