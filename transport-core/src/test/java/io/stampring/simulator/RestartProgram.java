package io.stampring.simulator;

import io.stampring.journal.JournalConfig;
import io.stampring.ring.RingConfig;
import io.stampring.simulator.Step.Action;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * Steps on a {@link Host}, where rings come and go and the disk, the clock and the operator go wrong. Each seed has only
 * a few kinds of mishap, since one that excuses a loss would hide what another does.
 */
record RestartProgram(Setup setup, List<Step> steps) implements Scenario {
    private static final List<List<Action>> MISHAPS = List.of(
            List.of(Action.DELETE_RING, Action.CREATE_RING),
            List.of(Action.ROLL, Action.ROLL),
            List.of(Action.ROLL, Action.ROLL, Action.ROLL),
            List.of(Action.REBOOT, Action.WRITE_BACK),
            List.of(Action.PLANNED_REBOOT),
            List.of(Action.FILL_DISK, Action.FILL_DISK, Action.FREE_DISK),
            List.of(Action.FAIL_WRITE, Action.FAIL_WRITE, Action.FAIL_WRITE, Action.FAIL_WRITE, Action.FAIL_SYNC),
            List.of(Action.FAIL_SYNC, Action.FAIL_SYNC, Action.REBOOT),
            List.of(Action.STEP_CLOCK, Action.STEP_CLOCK, Action.STEP_CLOCK),
            List.of(Action.OFFER_ABSURD_TIME, Action.STEP_CLOCK, Action.STEP_CLOCK),
            List.of(Action.REMOVE_SEGMENT),
            List.of(Action.REMOVE_INDEX, Action.GZIP_SEGMENT),
            List.of(Action.REMOVE_LOCK, Action.SECOND_WRITER, Action.SECOND_WRITER, Action.SECOND_WRITER),
            List.of(Action.LINK_SEGMENT, Action.UNPLUG_ARCHIVE),
            List.of(Action.WRONG_RING));

    enum Sync {
        NEVER,
        NOW_AND_THEN,
        EACH_BATCH
    }

    /**
     * @param named whether rings are made with the durable names of the writer and the follower
     * @param segmentSize small, or large enough for the index to have entries
     * @param segmentsByAge for how many times {@link #PERIOD} segments are kept, or 0
     * @param segmentsBySize how many segments' worth of bytes is kept, or 0
     */
    record Setup(boolean timestamps, boolean named, Sync sync, int segmentSize, int segmentsByAge, int segmentsBySize) {
        static final Duration PERIOD = Duration.ofMillis(200);

        int maxMessage() {
            return Math.min(segmentSize / 4, 16 << 10);
        }

        /** What all rings have in common. */
        RingConfig ring() {
            RingConfig config =
                    RingConfig.defaults().slotSize(64).maxMessage(maxMessage()).maxSubscribers(12);
            return timestamps ? config.timestamps() : config;
        }

        JournalConfig config() {
            JournalConfig config = JournalConfig.defaults().segmentSize(segmentSize);
            config = sync == Sync.EACH_BATCH ? config.syncEachBatch() : config;
            config = sync == Sync.NOW_AND_THEN ? config.syncEvery(PERIOD) : config;
            config = segmentsBySize > 0 ? config.retainSize((long) segmentsBySize * segmentSize) : config;
            return segmentsByAge > 0
                    ? config.segmentDuration(PERIOD).retainAge(PERIOD.multipliedBy(segmentsByAge))
                    : config;
        }
    }

    static RestartProgram of(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        int retention = random.nextInt(24);
        Setup setup = new Setup(
                random.nextInt(4) > 0,
                random.nextInt(3) > 0,
                Sync.values()[Math.min(random.nextInt(4), 2)],
                random.nextInt(20) == 0 ? 192 << 10 : 4096,
                retention == 0 ? 20 : retention < 6 ? 3 : 0,
                retention > 20 ? 3 : 0);
        return new RestartProgram(setup, new Mix(random).steps(random.nextInt(30, 300), 0));
    }

    @Override
    public RestartProgram with(List<Step> others) {
        return new RestartProgram(setup, others);
    }

    @Override
    public String setting() {
        return setup.toString();
    }

    @Override
    public Stage open(Machine machine, Path directory) {
        return new Host(machine, setup, directory);
    }

    private static final class Mix {
        private final SplittableRandom random;
        private final List<Action> actions = new ArrayList<>();
        private final int percentKilled;
        private final int percentPaused;

        Mix(SplittableRandom random) {
            this.random = random;
            add(random.nextInt(10, 25), Action.OFFER);
            add(random.nextInt(10, 30), Action.WRITE_JOURNAL);
            add(random.nextInt(10, 35), Action.POLL);
            add(random.nextInt(2, 10), Action.LET_TIME_PASS);
            Stream.of(
                            Action.CLOSE_PUBLISHER,
                            Action.KILL_PUBLISHER,
                            Action.END_JOURNAL_WRITER,
                            Action.CLOSE,
                            Action.KILL)
                    .forEach(action -> add(random.nextInt(6), action));
            add(random.nextInt(3) / 2, Action.CHECK_PROGRESS);
            for (int kinds = random.nextInt(1, 5); kinds > 0; kinds--) {
                int weight = random.nextInt(1, 4);
                MISHAPS.get(random.nextInt(MISHAPS.size())).forEach(action -> add(weight, action));
            }
            percentKilled = 15 * random.nextInt(5);
            percentPaused = 6 * random.nextInt(4);
        }

        private void add(int weight, Action action) {
            for (int i = 0; i < weight; i++) {
                actions.add(action);
            }
        }

        List<Step> steps(int count, int depth) {
            return Stream.generate(() -> step(depth)).limit(count).toList();
        }

        private Step step(int depth) {
            Action action = actions.get(random.nextInt(actions.size()));
            int factor = action == Action.ROLL ? 2 : 1;
            boolean paused = depth < 2 && random.nextInt(100) < factor * percentPaused;
            return new Step(
                    action,
                    random.nextInt(Host.CHOICES),
                    random.nextLong(),
                    random.nextInt(100) < percentKilled ? 1 + random.nextInt(2 << random.nextInt(5)) : 0,
                    paused ? 1 + random.nextInt(2 << random.nextInt(8)) : 0,
                    paused ? steps(random.nextInt(1, 6), depth + 1) : List.of());
        }
    }
}
