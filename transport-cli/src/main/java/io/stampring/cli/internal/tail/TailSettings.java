package io.stampring.cli.internal.tail;

import io.stampring.cli.internal.shell.Table;
import io.stampring.ring.Delivery;
import io.stampring.ring.SubscriberOptions;
import java.util.List;
import java.util.Set;

/**
 * What a {@link Tail} is asked to do.
 *
 * @param name "" for none
 * @param types empty for all
 */
public record TailSettings(
        Start start,
        Until until,
        long count,
        Set<Integer> types,
        Delivery delivery,
        String name,
        List<String> after,
        Wait waiting,
        boolean eager,
        boolean lockInMemory) {

    /** When to stop, short of the count. */
    public enum Until {
        CAUGHT_UP,
        CLOSED,
        STOPPED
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

    public TailSettings startingAt(Start other) {
        return new TailSettings(other, until, count, types, delivery, name, after, waiting, eager, lockInMemory);
    }

    /** For a remote sink, even a lossless subscriber is finished with a message only once that is confirmed. */
    SubscriberOptions subscriberOptions(boolean remote) {
        SubscriberOptions options =
                switch (delivery) {
                    case LOSSY -> SubscriberOptions.lossy();
                    case LOSSLESS ->
                        remote ? SubscriberOptions.lossless().manualAcknowledge() : SubscriberOptions.lossless();
                    case DURABLE -> SubscriberOptions.durable(name).manualAcknowledge();
                };
        return following(name.isEmpty() ? options : options.name(name));
    }

    /** Adds how to follow the publisher and the upstreams, which holds with or without a row. */
    SubscriberOptions following(SubscriberOptions options) {
        return (eager ? options.eager() : options).after(after.toArray(String[]::new));
    }
}
