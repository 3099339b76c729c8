package io.stampring.cli.internal.tail;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Table;
import io.stampring.ring.Delivery;
import io.stampring.ring.End;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Start;
import io.stampring.ring.SubscriberOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/**
 * What a {@link Reading} is asked to do.
 *
 * @param assumed whether nobody asked for the start, though the reading may be meant as a copy
 * @param end at a time, or never
 * @param name "" for none
 * @param types empty for all
 */
public record TailSettings(
        Start start,
        boolean assumed,
        Until until,
        End end,
        long count,
        Set<Integer> types,
        Delivery delivery,
        String name,
        List<String> after,
        Wait waiting,
        boolean eager,
        boolean lockInMemory) {
    /** When to stop, short of the count and the time. */
    public enum Until {
        CAUGHT_UP,
        CLOSED,
        STOPPED;

        End end() {
            return this == CAUGHT_UP ? End.caughtUp() : this == CLOSED ? End.publisherEnded() : End.never();
        }
    }

    /** What to do while the ring is quiet. */
    public enum Wait {
        BACKOFF,
        SPIN,
        BLOCK;

        @Override
        public String toString() {
            return Table.word(this);
        }
    }

    /** All that a recording or a journal holds between these. */
    public static TailSettings between(Start start, End end) {
        return new TailSettings(
                start,
                false,
                Until.CAUGHT_UP,
                end,
                Long.MAX_VALUE,
                Set.of(),
                Delivery.LOSSY,
                "",
                List.of(),
                Wait.BACKOFF,
                false,
                false);
    }

    /** For a file that had to be waited for, all of which is new. */
    public TailSettings inNewFile(Start beginning) {
        return start.kind() == Start.Kind.TIME || start.kind() == Start.Kind.POSITION
                ? this
                : new TailSettings(
                        beginning,
                        false,
                        until,
                        end,
                        count,
                        types,
                        delivery,
                        name,
                        after,
                        waiting,
                        eager,
                        lockInMemory);
    }

    /** Says that these messages, such as "14 (0..13)", are there and will not be printed. */
    public void sayPassedOver(String messages) {
        Stderr.say("starting with the last " + start.value() + " messages, and passing over " + messages
                + "; add --from oldest to get them all, or -n " + start.value() + " to start here without this note");
    }

    /** Whether a message is finished only once the sink has confirmed it. */
    boolean acknowledges(Sink sink) {
        return delivery == Delivery.DURABLE || (delivery == Delivery.LOSSLESS && sink.confirmsLater());
    }

    SubscriberOptions subscriberOptions(Sink sink) {
        SubscriberOptions options =
                switch (delivery) {
                    case LOSSY -> SubscriberOptions.lossy();
                    case LOSSLESS -> SubscriberOptions.lossless();
                    case DURABLE -> SubscriberOptions.durable(name);
                };
        options = acknowledges(sink) ? options.manualAcknowledge() : options;
        options = name.isEmpty() ? options : options.name(name);
        return (eager ? options.eager() : options).from(start).after(after.toArray(String[]::new));
    }

    /** Whether the ring knows the durable name, so that the start does not count. */
    boolean resumesIn(RingInfo ring) {
        return delivery == Delivery.DURABLE
                && ring.subscribers().stream()
                        .anyMatch(s ->
                                s.delivery() == Delivery.DURABLE && s.name().equals(name));
    }

    void checkEnd(Path ring, boolean hasTimestamps) {
        if (end.kind() == End.Kind.TIME && !hasTimestamps) {
            throw new Failure(ring + " has no timestamps, so --until cannot be used; create the ring with"
                    + " --timestamps, or read its journal");
        }
    }
}
