package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;

import io.stampring.StampringException;
import io.stampring.ring.Delivery;
import io.stampring.ring.SubscriberOptions;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.SplittableRandom;

/** One choice of options for a subscriber, and what the docs say of where it starts and why it may be refused. */
final class Opening {
    final Delivery delivery;
    final boolean readOnly;
    final boolean manual;
    final boolean handlesGaps;
    final List<Contract> upstreams = new ArrayList<>();

    private final World world;
    private final boolean eager;
    /** How many messages before the end it starts, or a negative number to start at {@link #sequence}. */
    private final long last;

    private final long sequence;
    private long earliestStart;

    /** The plainest way for a durable name to come back. */
    Opening(World world) {
        this.world = world;
        delivery = Delivery.DURABLE;
        readOnly = false;
        manual = false;
        handlesGaps = true;
        eager = false;
        last = 0;
        sequence = 0;
    }

    Opening(World world, SubscriberProcess owner, SplittableRandom random) {
        this.world = world;
        delivery = owner.isAway() && random.nextInt(4) > 0
                ? Delivery.DURABLE
                : Delivery.values()[(random.nextInt(5) + 1) / 2];
        readOnly = delivery == Delivery.LOSSY && random.nextInt(3) == 0;
        manual = random.nextInt(3) == 0;
        handlesGaps = random.nextInt(5) > 0;
        eager = random.nextBoolean();
        int span = 2 * Math.min(world.geometry.slots(), 32);
        last = new long[] {0, 0, Long.MAX_VALUE, random.nextInt(span), -1}[random.nextInt(5)];
        sequence = Math.max(0, world.history.certainEnd() + random.nextInt(-span, span / 2));
        int wanted = random.nextInt(4) == 0 ? 0 : random.nextInt(32) & random.nextInt(32) | 1 << random.nextInt(5);
        for (SubscriberProcess other : world.subscribers) {
            Contract candidate = other.followable();
            if (other != owner && candidate != null && (wanted >> other.number & 1) != 0) {
                upstreams.add(candidate);
            }
        }
    }

    SubscriberOptions options(String name) {
        SubscriberOptions options =
                switch (delivery) {
                    case LOSSY -> readOnly ? SubscriberOptions.readOnly() : SubscriberOptions.lossy();
                    case LOSSLESS -> SubscriberOptions.lossless().name(name);
                    case DURABLE -> SubscriberOptions.durable(name);
                };
        options = manual ? options.manualAcknowledge() : options;
        options = eager ? options.eager() : options;
        options = options.after(upstreams.stream().map(each -> each.name).toArray(String[]::new));
        earliestStart = start(world.history.certainEnd());
        if (last == 0 || last == Long.MAX_VALUE) {
            return last == 0 ? options.fromLatest() : options.fromOldest();
        }
        return last < 0 ? options.from(sequence) : options.fromLast(last);
    }

    void checkStart(long start) {
        long latest = start(world.history.possibleEnd());
        check(
                start >= earliestStart && start <= latest,
                "a subscriber starts where it was told to",
                () -> start + " is not from " + earliestStart + " to " + latest);
    }

    /** @param raced whether others did something meanwhile, or stand still in the middle of a call */
    void checkRefusal(StampringException e, SubscriberProcess owner, boolean raced) {
        boolean explained =
                switch (e.reason()) {
                    case FULL -> world.geometry.isShortOfRows();
                    case IN_USE, NOT_FOUND -> raced;
                    case MISMATCH ->
                        upstreams.stream().anyMatch(each -> each.mayWaitFor(owner.durableName(), new HashSet<>()));
                    default -> false;
                };
        if (!explained) {
            throw e;
        }
    }

    @Override
    public String toString() {
        String start = last < 0 ? "from " + sequence : last == Long.MAX_VALUE ? "from oldest" : "from last " + last;
        return (readOnly ? "read-only" : delivery) + " " + start + (manual ? ", manual" : "")
                + (handlesGaps ? "" : ", with no gap handler")
                + (upstreams.isEmpty()
                        ? ""
                        : ", after " + upstreams.stream().map(each -> each.name).toList());
    }

    private long start(long published) {
        return last < 0 ? sequence : last == 0 ? published : Math.max(world.oldest(), published - last);
    }
}
