package io.stampring.cli.internal.report;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberInfo;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Notices that a publisher has been held back for long, and words that once for each such wait. One thread. */
public final class BackPressure {
    /** Shorter waits are the daily life of a lossless ring. */
    private static final long LONG_WAIT_SECONDS = 5;

    /** Where the publisher is held, or -1. */
    private long heldAt = -1;

    private long heldSince;
    private boolean said;

    /** Takes the ring as it is at this value of {@code System.nanoTime()}. */
    public Optional<String> notice(RingInfo ring, long now) {
        List<SubscriberInfo> holders = ring.subscribers().stream()
                .filter(SubscriberInfo::isHoldingBack)
                .toList();
        if (holders.isEmpty() || ring.published() != heldAt) {
            heldAt = holders.isEmpty() ? -1 : ring.published();
            heldSince = now;
            said = false;
        }
        if (said || now - heldSince < SECONDS.toNanos(LONG_WAIT_SECONDS)) {
            return Optional.empty();
        }
        said = true;
        return Optional.of(ring.path() + " is full, and for " + LONG_WAIT_SECONDS + " s the publisher has waited for "
                + holders.stream().map(holder -> describe(ring, holder)).collect(Collectors.joining(" and ")));
    }

    static String describe(RingInfo ring, SubscriberInfo holder) {
        if (holder.state() == SubscriberInfo.State.LIVE) {
            return (holder.name().isEmpty() ? "a subscriber" : holder.name()) + " (process " + holder.pid()
                    + "; let it read on, or stop it)";
        }
        return holder.name() + " (durable and away; start it again, or run `stampring forget " + ring.path() + " "
                + holder.name() + "`)";
    }
}
