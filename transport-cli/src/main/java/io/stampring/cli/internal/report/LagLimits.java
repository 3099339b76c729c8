package io.stampring.cli.internal.report;

import io.stampring.cli.internal.shell.Stderr;
import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberInfo;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;

/** Holds the subscribers that are live or away against the limits of {@code lag}, and names them on stderr. */
public final class LagLimits {
    private LagLimits() {}

    /** Returns whether any lags by more than the limit. */
    public static boolean reportLag(List<RingInfo> rings, long limit) {
        return report(
                rings,
                subscriber -> subscriber.lag() > limit,
                subscriber -> "lags by " + subscriber.lag() + ", more than " + limit);
    }

    /** Returns whether any has a delay of more than the limit. */
    public static boolean reportDelay(List<RingInfo> rings, Duration limit) {
        return report(
                rings,
                subscriber -> delay(subscriber).compareTo(limit) > 0,
                subscriber -> "is " + Delays.brief(delay(subscriber)) + " behind, more than " + Delays.brief(limit));
    }

    /** Returns whether delays can be checked. Among all topics, it is enough that one has timestamps. */
    public static boolean checkTimestamps(List<RingInfo> rings, boolean allTopics) {
        List<RingInfo> untimed =
                rings.stream().filter(ring -> !ring.hasTimestamps()).toList();
        if (allTopics && untimed.size() < rings.size()) {
            return true;
        }
        untimed.forEach(ring -> Stderr.say(
                ring.path() + " has no timestamps for --max-delay; use --max, or roll it with --timestamps"));
        return untimed.isEmpty();
    }

    private static boolean report(
            List<RingInfo> rings, Predicate<SubscriberInfo> isOver, Function<SubscriberInfo, String> excess) {
        boolean found = false;
        for (RingInfo ring : rings) {
            for (SubscriberInfo subscriber : ring.subscribers()) {
                if (subscriber.state() != SubscriberInfo.State.DEAD && isOver.test(subscriber)) {
                    Stderr.say(ring.path() + ": " + LagReport.who(subscriber) + " " + excess.apply(subscriber));
                    found = true;
                }
            }
        }
        return found;
    }

    private static Duration delay(SubscriberInfo subscriber) {
        return subscriber.delay().orElse(Duration.ZERO);
    }
}
