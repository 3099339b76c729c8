package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.feed.PacketPool.Copy;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The packets of one numbering that wait, in the order of their sequences. */
final class HeldPackets {
    /** A heartbeat this long after the same one is the next, and no copy of it. */
    static final long HEARTBEAT_NANOS = MILLISECONDS.toNanos(500);

    @Nullable
    Copy head;

    int size;

    /** For each line, what it added last, since its next packet belongs close to that. */
    private final @Nullable Copy[] latest;

    HeldPackets(int lines) {
        latest = new Copy[lines];
    }

    /** Puts a packet in its place, or returns false if one that waits has all of it. */
    boolean add(Copy copy) {
        Copy before = latest[copy.line];
        while (before != null && before.first > copy.first) {
            before = before.previous;
        }
        Copy after = before == null ? head : before.next;
        for (; after != null && after.first <= copy.first; after = after.next) {
            before = after;
        }
        if (before != null && before.end >= copy.end) {
            before.confirmed |= copy.first == copy.end && copy.arrived - before.arrived >= HEARTBEAT_NANOS;
            latest[copy.line] = before;
            return false;
        }
        link(before, copy);
        link(copy, after);
        latest[copy.line] = copy;
        size++;
        return true;
    }

    /** There must be one. */
    Copy lowest() {
        return Objects.requireNonNull(head);
    }

    /** Takes out the lowest packet. */
    Copy poll() {
        Copy lowest = lowest();
        link(null, lowest.next);
        size--;
        for (int line = 0; line < latest.length; line++) {
            latest[line] = latest[line] == lowest ? null : latest[line];
        }
        return lowest;
    }

    boolean hasConfirmed() {
        Copy copy = head;
        while (copy != null && !copy.confirmed) {
            copy = copy.next;
        }
        return copy != null;
    }

    /** Neighbours that lie close confirm each other, and the higher one showed the holes below the lower. */
    private void link(@Nullable Copy lower, @Nullable Copy higher) {
        if (lower == null) {
            head = higher;
        } else {
            lower.next = higher;
        }
        if (higher != null) {
            higher.previous = lower;
            if (lower != null && higher.first - lower.end < Numbering.FAR) {
                lower.confirmed = true;
                higher.confirmed = true;
                lower.since = Math.min(lower.since, higher.since);
            }
        }
    }
}
