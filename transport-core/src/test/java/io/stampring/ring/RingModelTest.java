package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.constraints.IntRange;
import org.agrona.DirectBuffer;

/** Does the same random things to a ring and to a {@link RingModel}, and compares every answer. */
class RingModelTest {
    private static final int LONGEST = 256;

    enum Action {
        OFFER,
        SHORT_COMMIT,
        ABORT,
        GAP,
        POLL,
        SKIP,
        REJOIN
    }

    record Step(Action action, int size) {}

    @Provide
    Arbitrary<List<Step>> steps() {
        List<Action> weighted = new ArrayList<>(List.of(Action.values()));
        weighted.addAll(Collections.nCopies(8, Action.OFFER));
        weighted.addAll(Collections.nCopies(5, Action.POLL));
        Arbitrary<Action> actions = Arbitraries.integers()
                .between(0, weighted.size() - 1)
                .withDistribution(RandomDistribution.uniform())
                .map(weighted::get);
        return Combinators.combine(actions, Arbitraries.integers().between(0, LONGEST))
                .as(Step::new)
                .list()
                .ofMinSize(50)
                .ofMaxSize(300);
    }

    @Property(tries = 200, seed = "20240607")
    void theRingBehavesLikeItsModel(
            @ForAll @IntRange(min = 1, max = 4) int slotBits,
            @ForAll @IntRange(min = 4, max = 16) int spillLines,
            @ForAll("steps") List<Step> steps)
            throws Exception {
        try (Sandbox sandbox = new Sandbox()) {
            Trial trial = new Trial(sandbox, 1 << slotBits, 64 * spillLines);
            steps.forEach(trial::take);
            trial.readers.forEach(reader -> reader.poll(Integer.MAX_VALUE));
        }
    }

    private static final class Trial {
        private final Sandbox sandbox;
        private final Path path;
        private final RingModel model;
        private final Publisher publisher;
        private final Claim claim = new Claim();
        private final List<Follower> readers = new ArrayList<>();

        Trial(Sandbox sandbox, int slots, int spillSize) {
            this.sandbox = sandbox;
            path = sandbox.file("model.ring");
            model = new RingModel(slots, spillSize);
            publisher = sandbox.own(Publisher.open(
                    path, RingConfig.defaults().slots(slots).maxMessage(LONGEST).spillSize(spillSize)));
            readers.add(follow(false));
            readers.add(follow(true));
        }

        void take(Step step) {
            int size = step.size();
            Follower reader = readers.get(size % 2);
            long next = model.next();
            switch (step.action()) {
                case OFFER -> {
                    if (agree(publisher.offer(Payloads.type(next), Payloads.of(next, size)), next, reserve(size))) {
                        model.commit(size, size);
                    }
                }
                case SHORT_COMMIT, ABORT -> claim(size, step.action() == Action.ABORT);
                case GAP -> {
                    long count = size > 200 ? (long) size << 30 : 1 + size % 20;
                    agree(publisher.offerGap(count), next, model.declareGap(count, needed()));
                }
                case POLL -> reader.poll(1 + size / 2 % 8);
                case SKIP -> reader.skip();
                default -> {
                    reader.subscriber.close();
                    readers.set(size % 2, follow(size % 4 == 1));
                }
            }
            assertThat(publisher.info().oldest()).isEqualTo(model.oldest());
        }

        private void claim(int size, boolean abort) {
            long next = model.next();
            if (agree(publisher.tryClaim(Payloads.type(next), size, claim), next, reserve(size))) {
                claim.buffer().putBytes(0, Payloads.of(next, size));
                if (abort) {
                    claim.abort();
                } else {
                    claim.commit(size / 3);
                    model.commit(size, size / 3);
                }
            }
        }

        private boolean reserve(int length) {
            return model.reserve(length, needed());
        }

        private long needed() {
            return readers.get(1).lossless ? readers.get(1).position : Long.MAX_VALUE;
        }

        private Follower follow(boolean lossless) {
            Follower follower = new Follower(path, model, lossless);
            sandbox.own(follower.subscriber);
            return follower;
        }

        private static boolean agree(long result, long next, boolean room) {
            assertThat(result).isEqualTo(room ? next : Publisher.BACK_PRESSURED);
            return room;
        }
    }

    private static final class Follower {
        private final RingModel model;
        private final boolean lossless;
        private final Subscriber subscriber;
        private long position;
        private int events;

        Follower(Path path, RingModel model, boolean lossless) {
            this.model = model;
            this.lossless = lossless;
            position = model.next();
            SubscriberOptions options = lossless ? SubscriberOptions.lossless() : SubscriberOptions.lossy();
            subscriber = Subscriber.open(path, options.onGap(this::onGap));
        }

        void poll(int limit) {
            events = 0;
            subscriber.poll(this::onMessage, limit);
            assertThat(events == limit || (events < limit && position == model.next()))
                    .as("polled all it could")
                    .isTrue();
            assertThat(subscriber.pending()).isEqualTo(model.next() - position);
        }

        void skip() {
            long newest = Math.max(position, model.next() - 1);
            assertThat(subscriber.skipToNewest()).isEqualTo(newest - position);
            position = newest;
        }

        private void onMessage(long sequence, int type, DirectBuffer message) {
            assertThat(sequence).isEqualTo(position++).matches(model::holds);
            assertThat(type).isEqualTo(Payloads.type(sequence));
            assertThat(RingFixture.bytes(message)).isEqualTo(Payloads.of(sequence, model.length(sequence)));
            events++;
        }

        private void onGap(long first, long count) {
            assertThat(first).isEqualTo(position).matches(sequence -> !model.holds(sequence));
            position += count;
            assertThat(position).isBetween(first + 1, model.next());
            // A lossy reader may give up the older half of what is retained; a lossless one gives up nothing.
            long spared = lossless ? first : Math.max(first, (Math.max(first + 1, model.oldest()) + model.next()) / 2);
            assertThat(model.messagesIn(spared, position))
                    .as("messages dropped needlessly")
                    .isZero();
            events++;
        }
    }
}
