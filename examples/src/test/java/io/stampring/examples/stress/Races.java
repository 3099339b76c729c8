package io.stampring.examples.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races between a real publisher and a real subscriber. {@link RacesIT} runs them. */
public final class Races {
    private static final RingConfig INLINE =
            RingConfig.defaults().slots(2).slotSize(1024).maxMessage(1000);
    private static final RingConfig SPILLED =
            RingConfig.defaults().slots(8).maxMessage(1000).spillSize(1024);
    /** Opening and closing take system calls. The other actor stays busy meanwhile, but never waits for ever. */
    private static final int MOST_TRIES = 20_000;

    private Races() {}

    @JCStressTest
    @Outcome(
            id = {"INTACT", "LOST"},
            expect = ACCEPTABLE,
            desc = "Read before its slot was reused, or reported lost.")
    @Outcome(expect = FORBIDDEN, desc = "Torn, or passed over in silence.")
    @State
    public static class LappedRead {
        private static final PooledRing.Pool POOL = new PooledRing.Pool(INLINE, SubscriberOptions.lossy());
        private final PooledRing ring = POOL.lend(2);

        @Actor
        public void overwrite() {
            ring.offer();
        }

        @Actor
        public void read(L_Result result) {
            result.r1 = ring.read(ring.subscriber(), 1);
        }

        @Arbiter
        public void end(L_Result result) {
            ring.giveBack();
        }
    }

    @JCStressTest
    @Outcome(
            id = {"INTACT", "LOST"},
            expect = ACCEPTABLE,
            desc = "Read before its bytes were reused, or reported lost.")
    @Outcome(expect = FORBIDDEN, desc = "Torn, or passed over in silence.")
    @State
    public static class SpillReuse {
        private static final PooledRing.Pool POOL = new PooledRing.Pool(SPILLED, SubscriberOptions.lossy());
        private final PooledRing ring = POOL.lend(1);

        @Actor
        public void evict() {
            ring.offer();
        }

        @Actor
        public void read(L_Result result) {
            result.r1 = ring.read(ring.subscriber(), 1);
        }

        @Arbiter
        public void end(L_Result result) {
            ring.giveBack();
        }
    }

    @JCStressTest
    @Outcome(
            id = {"true, INTACT", "false, INTACT"},
            expect = ACCEPTABLE,
            desc = "Published after the read, or refused.")
    @Outcome(expect = FORBIDDEN, desc = "Overwritten under a lossless subscriber.")
    @State
    public static class LosslessGate {
        private static final PooledRing.Pool POOL = new PooledRing.Pool(INLINE, SubscriberOptions.lossless());
        private final PooledRing ring = POOL.lend(2);

        @Actor
        public void offerToAFullRing(LL_Result result) {
            result.r1 = ring.offer();
        }

        @Actor
        public void readInPlace(LL_Result result) {
            result.r2 = ring.read(ring.subscriber(), 1);
        }

        @Arbiter
        public void end(LL_Result result) {
            ring.giveBack();
        }
    }

    @JCStressTest
    @Outcome(id = "INTACT, 0", expect = ACCEPTABLE, desc = "Everything from the join on was kept.")
    @Outcome(expect = FORBIDDEN, desc = "The publisher ran over a joiner.")
    @State
    public static class LosslessJoin {
        private static final PooledRing.Pool POOL = new PooledRing.Pool(INLINE, SubscriberOptions.readOnly());
        private final PooledRing ring = POOL.lend(0);
        private Subscriber joiner;

        @Actor
        public void publishUntilHeldBack() {
            int tries = 0;
            while (tries < MOST_TRIES && ring.offer()) {
                tries++;
            }
        }

        @Actor
        public void join() {
            joiner = ring.subscribe(SubscriberOptions.lossless());
        }

        @Arbiter
        public void end(LL_Result result) {
            ring.offer();
            result.r1 = ring.read(joiner, Integer.MAX_VALUE);
            result.r2 = joiner.pending();
            joiner.close();
            ring.giveBack();
        }
    }

    @JCStressTest
    @Outcome(
            id = {"true, 1", "false, 0", "false, 1"},
            expect = ACCEPTABLE,
            desc = "No end before the last message.")
    @Outcome(expect = FORBIDDEN, desc = "The end was reported with a message unread.")
    @State
    public static class PublishThenClose {
        private static final PooledRing.Pool POOL = new PooledRing.Pool(INLINE, SubscriberOptions.lossy());
        private final PooledRing ring = POOL.lend(0);

        @Actor
        public void publishAndClose() {
            ring.offer();
            ring.publisher().close();
        }

        @Actor
        public void readToTheEnd(LL_Result result) {
            boolean finished = false;
            int received = 0;
            for (int tries = 0; tries < MOST_TRIES && !finished; tries++) {
                received += ring.read(ring.subscriber(), 1).equals("INTACT") ? 1 : 0;
                finished = ring.subscriber().isFinished();
            }
            result.r1 = finished;
            result.r2 = received;
        }

        @Arbiter
        public void end(LL_Result result) {
            ring.reopen();
            ring.giveBack();
        }
    }
}
