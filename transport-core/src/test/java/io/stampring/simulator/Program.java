package io.stampring.simulator;

import io.stampring.ring.RingConfig;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A ring's geometry and the steps to take on it. Each seed has its own mix, so that rare combinations come up too. */
record Program(Geometry geometry, boolean hasJournal, List<Step> steps) implements Scenario {
    static final int SUBSCRIBERS = 5;

    private static final int DEEPEST_PAUSE = 2;
    private static final List<Step.Action> LOOPED = List.of(
            Step.Action.OFFER_ONE,
            Step.Action.OFFER_ONE,
            Step.Action.SKIP,
            Step.Action.SKIP,
            Step.Action.ACKNOWLEDGE,
            Step.Action.KILL);

    private static final List<List<Step.Action>> JOURNAL_LOOPS = List.of(
            List.of(Step.Action.WRITE_JOURNAL),
            List.of(Step.Action.OFFER, Step.Action.WRITE_JOURNAL, Step.Action.WRITE_JOURNAL),
            List.of(Step.Action.OFFER, Step.Action.WRITE_JOURNAL, Step.Action.OFFER, Step.Action.POLL_JOURNAL));

    /** @param rows few enough to run out, or enough for every subscriber and every upstream that has left */
    record Geometry(int slots, int slotSize, int maxMessage, int spillSize, int rows, boolean timestamps) {
        RingConfig config() {
            return (timestamps ? RingConfig.defaults().timestamps() : RingConfig.defaults())
                    .slots(slots)
                    .slotSize(slotSize)
                    .maxMessage(maxMessage)
                    .spillSize(spillSize)
                    .maxSubscribers(rows);
        }

        int inlineLimit() {
            return slotSize - (timestamps ? 24 : 16);
        }

        boolean isShortOfRows() {
            return rows <= SUBSCRIBERS;
        }
    }

    static Program of(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        Geometry geometry = geometry(random);
        boolean hasJournal = !geometry.isShortOfRows() && random.nextInt(5) == 0;
        return new Program(geometry, hasJournal, new Mix(random, hasJournal).program(random.nextInt(20, 300)));
    }

    @Override
    public String setting() {
        return geometry.toString();
    }

    @Override
    public Stage open(Machine machine, Path directory) {
        return new Simulation(new World(machine, this, directory));
    }

    @Override
    public Program with(List<Step> others) {
        return new Program(geometry, hasJournal, others);
    }

    private static Geometry geometry(SplittableRandom random) {
        int slots = 2 << random.nextInt(7);
        int slotSize = random.nextInt(4) == 0 ? 128 : 64;
        int rows = random.nextInt(5) == 0 ? 4 : 24;
        boolean timed = random.nextInt(3) == 0;
        if (random.nextInt(100) == 0) { // large enough for the publisher to fetch slots ahead
            return new Geometry(4096, 64, 128, 1 << 14, rows, timed);
        }
        if (random.nextInt(4) == 0) {
            return new Geometry(slots, slotSize, slotSize - (timed ? 24 : 16), 0, rows, timed);
        }
        if (random.nextInt(100) == 0) { // large enough to be cleared ahead of need
            return new Geometry(512, slotSize, 20_000, 1 << 19, rows, timed);
        }
        int maxMessage = 64 * random.nextInt(2, 6);
        return new Geometry(slots, slotSize, maxMessage, maxMessage + 64 * random.nextInt(3 * slots), rows, timed);
    }

    private static final class Mix {
        private final SplittableRandom random;
        private final List<Step.Action> actions = new ArrayList<>();
        private final List<Integer> subscribers = new ArrayList<>(List.of(0));
        private final boolean hasJournal;
        private final int percentKilled;
        private final int percentPaused;

        Mix(SplittableRandom random, boolean hasJournal) {
            this.hasJournal = hasJournal;
            this.random = random;
            for (Step.Action action : EnumSet.range(Step.Action.OFFER, Step.Action.CHECK_PROGRESS)) {
                IntStream.range(0, weight(action)).forEach(i -> actions.add(action));
            }
            for (int subscriber = 0; subscriber < SUBSCRIBERS; subscriber++) {
                for (int i = random.nextInt(4) * random.nextInt(1, 4); i > 0; i--) {
                    subscribers.add(subscriber);
                }
            }
            percentKilled = 6 * random.nextInt(4);
            percentPaused = 8 * random.nextInt(4);
        }

        /** Now and then one subscriber and the publisher go round a short loop, while the others fall behind. */
        List<Step> program(int length) {
            List<Step> program = new ArrayList<>();
            while (program.size() < length) {
                program.addAll(steps(random.nextInt(40), 0));
                int subscriber = random.nextInt(SUBSCRIBERS);
                List<Step.Action> loop = new ArrayList<>(List.of(Step.Action.OFFER_ONE, Step.Action.POLL));
                IntStream.range(0, random.nextInt(5)).forEach(i -> loop.add(1, any(LOOPED)));
                if (hasJournal) {
                    loop.addAll(any(JOURNAL_LOOPS));
                }
                for (int laps = random.nextInt(14); laps > 0; laps--) {
                    loop.forEach(action -> program.add(step(action, subscriber, 0)));
                }
            }
            return program;
        }

        private List<Step> steps(int count, int depth) {
            return Stream.generate(() -> step(any(actions), any(subscribers), depth))
                    .limit(count)
                    .toList();
        }

        private int weight(Step.Action action) {
            return switch (action) {
                case OFFER -> random.nextInt(5, 30);
                case POLL -> random.nextInt(10, 60);
                case SKIP, ACKNOWLEDGE, POLL_STATE -> random.nextBoolean() ? random.nextInt(20) : 0;
                case WRITE_JOURNAL, POLL_JOURNAL -> hasJournal ? random.nextInt(5, 40) : 0;
                case END_JOURNAL_WRITER, END_JOURNAL_SUBSCRIBER -> hasJournal ? random.nextInt(6) : 0;
                case CHECK_PROGRESS, FORGET, END_STATE -> random.nextInt(2);
                default -> random.nextBoolean() ? random.nextInt(7) : 0;
            };
        }

        private Step step(Step.Action action, int subscriber, int depth) {
            int factor = action == Step.Action.WRITE_JOURNAL || action == Step.Action.POLL_JOURNAL ? 2 : 1;
            boolean paused = depth < DEEPEST_PAUSE && random.nextInt(100) < factor * percentPaused;
            return new Step(
                    action,
                    subscriber,
                    random.nextLong(),
                    random.nextInt(100) < factor * percentKilled ? anyScale(5) : 0,
                    paused ? anyScale(9) : 0,
                    paused ? steps(random.nextInt(1, 6), depth + 1) : List.of());
        }

        private <T> T any(List<T> choices) {
            return choices.get(random.nextInt(choices.size()));
        }

        /** Calls make from one access to hundreds, so small numbers are as likely as large ones. */
        private int anyScale(int bits) {
            return 1 + random.nextInt(2 << random.nextInt(bits));
        }
    }
}
