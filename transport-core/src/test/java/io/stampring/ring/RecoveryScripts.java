package io.stampring.ring;

import io.stampring.testing.Payloads;
import io.stampring.testing.WatchedLibrary;
import io.stampring.testing.WatchedMemory;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** What {@link RecoveryTest} interrupts. The notes say between which bounds the truth lies at each step. */
public final class RecoveryScripts {
    static final int SLOTS = 16;
    static final int ROWS = 4;
    static final int LONGEST = 200;
    static final RingConfig CONFIG = RingConfig.defaults()
            .slots(SLOTS)
            .maxMessage(LONGEST)
            .spillSize(768)
            .maxSubscribers(ROWS);

    /** Every sequence before this is published. */
    static final String DONE = "done";
    /** The same as {@link #DONE}, once the operation that is under way has ended. */
    static final String GOAL = "goal";
    /** The durable subscriber {@link #KEEPER} has joined if this is 1. */
    static final String KEEPING = "keeping";
    /** It has handled everything before this. */
    static final String HANDLED = "handled";
    /** It has stored at least this position. */
    static final String STORED = "stored";

    static final String KEEPER = "keeper";
    static final String VISITOR = "visitor";

    private static final long FAR = 5_000_000_000L;
    private static final NavigableMap<Long, Long> GAPS = new TreeMap<>(Map.of(30L, 34L, 45L, FAR));

    private RecoveryScripts() {}

    /** The end of the declared gap that holds this sequence, or else the sequence. */
    static long afterGap(long sequence) {
        Map.Entry<Long, Long> gap = GAPS.floorEntry(sequence);
        return gap == null ? sequence : Math.max(sequence, gap.getValue());
    }

    static long offer(Publisher publisher) {
        long sequence = publisher.nextSequence();
        return publisher.offer(Payloads.type(sequence), Payloads.of(sequence, Payloads.length(sequence, LONGEST)));
    }

    /** Laps the slots and the spill area, with aborts and gaps, ahead of a durable subscriber that lags all it may. */
    public static final class Publishing implements WatchedLibrary.Script {
        @Override
        public void run(Path ring, Map<String, Long> notes) {
            SubscriberOptions options =
                    SubscriberOptions.durable(KEEPER).onGap((first, count) -> notes.put(HANDLED, first + count));
            try (Publisher publisher = Publisher.open(ring, CONFIG);
                    Subscriber keeper = Subscriber.open(ring, options)) {
                notes.put(KEEPING, 1L);
                Runnable makeRoom = () -> {
                    long before = keeper.position();
                    keeper.poll((sequence, type, message) -> notes.put(HANDLED, sequence + 1), 1);
                    SequenceAudit.require(keeper.position() > before, "an empty ring has no room", before);
                    notes.put(STORED, keeper.position());
                };
                for (long next = 0; next < FAR + 6; next = publisher.nextSequence()) {
                    if (next % 7 == 5) {
                        abort(publisher, next % 2 == 0 ? 40 : LONGEST, makeRoom);
                    }
                    long gap = afterGap(next) - next;
                    notes.put(GOAL, next + Math.max(1, gap));
                    while ((gap > 0 ? publisher.offerGap(gap) : offer(publisher)) < 0) {
                        makeRoom.run();
                    }
                    notes.put(DONE, publisher.nextSequence());
                }
            }
        }

        private static void abort(Publisher publisher, int length, Runnable makeRoom) {
            try (Claim claim = new Claim()) {
                while (publisher.tryClaim(0, length, claim) < 0) {
                    makeRoom.run();
                }
                claim.buffer().setMemory(0, length, (byte) 0xEE);
                WatchedMemory.step();
            }
        }
    }

    /** Takes over whatever is there, and closes. */
    public static final class TakingOver implements WatchedLibrary.Script {
        @Override
        public void run(Path ring, Map<String, Long> notes) {
            Publisher.open(ring).close();
        }
    }

    /** Each kind of subscriber joins, reads and leaves; the durable one also resumes, and is forgotten. */
    public static final class Visiting implements WatchedLibrary.Script {
        @Override
        public void run(Path ring, Map<String, Long> notes) {
            SubscriberOptions durable = SubscriberOptions.durable(VISITOR);
            for (SubscriberOptions options :
                    List.of(SubscriberOptions.lossy(), SubscriberOptions.lossless(), durable, durable)) {
                try (Subscriber visitor =
                        Subscriber.open(ring, options.fromOldest().onGap((first, count) -> {}))) {
                    visitor.poll((sequence, type, message) -> {}, 2);
                }
            }
            Ring.forget(ring, VISITOR);
        }
    }
}
