package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;

import io.stampring.journal.Journal;
import io.stampring.journal.JournalConfig;
import io.stampring.journal.JournalInfo;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalSettings;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Ring;
import io.stampring.ring.SubscriberInfo;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;

/**
 * Writes the journal, and is the oracle for what {@code docs/journal.md} says that it holds: every message from the time
 * that the writer's name joined the ring, until retention removes it or, once the name is forgotten, as far as that had
 * acknowledged.
 */
final class JournalWriterProcess extends Machine.Process {
    private static final String NAME = "journal";
    private static final long OPEN_ENDED = Long.MAX_VALUE;

    private final World world;
    private final Machine machine;
    /** The first sequence and the end of each range that the journal must hold. */
    private final NavigableMap<Long, Long> promised = new TreeMap<>();

    private JournalWriter writer;
    private boolean mayRemove;
    private long written;

    JournalWriterProcess(World world) {
        this.world = world;
        machine = world.machine;
    }

    boolean isUp() {
        return writer != null;
    }

    /** Whether the ring knows its name, and so waits for it. */
    boolean isGating() {
        return promised.containsValue(OPEN_ENDED);
    }

    long position() {
        return isUp() ? writer.position() : -1;
    }

    void start(SplittableRandom random) {
        JournalConfig config = JournalConfig.defaults().segmentSize(4096).clock(machine::now);
        config = random.nextBoolean() ? config.segmentDuration(Duration.ofMillis(50)) : config;
        config = random.nextInt(4) == 0 ? config.syncEachBatch() : config;
        JournalSettings.removingAtOnce(config);
        boolean removes = random.nextInt(12) == 0;
        mayRemove |= removes;
        machine.call(() -> "journal writer opens" + (removes ? ", and retains little" : ""));
        writer = JournalWriter.open(
                world.ring, world.journal, removes ? config.retainAge(Duration.ofMillis(50)) : config);
        findName();
        afterCall();
    }

    void poll() {
        machine.call(() -> "journal writer polls");
        writer.poll();
        afterCall();
    }

    void close() {
        machine.call(() -> "journal writer closes");
        JournalWriter closing = writer;
        writer = null;
        closing.close();
    }

    void forget() {
        row().ifPresent(row -> {
            machine.call(() -> "journal writer is forgotten");
            machine.inspect(
                    () -> { // in one step, so that the promise ends where the row does
                        Ring.forget(world.ring, NAME);
                        return null;
                    });
            promised.replaceAll((first, end) -> end == OPEN_ENDED ? row.position() : end);
        });
    }

    /** Throws if the journal should hold any message of this range. */
    void checkMayLack(long first, long end, String who) {
        for (long sequence : world.history.messagesIn(first, end)) {
            Map.Entry<Long, Long> range = promised.floorEntry(sequence);
            check(
                    range == null || sequence >= range.getValue() || (mayRemove && sequence < firstRetained()),
                    "what has left the ring is in the journal",
                    () -> who + " lost " + sequence + ", of the promised " + promised);
        }
    }

    /** Reads all of the journal, which must be sound, and reach as far as the writer has said. */
    void checkJournal() {
        machine.inspect(() -> {
            long[] next = {0};
            try (JournalReader reader = JournalReader.open(world.journal).onGap((first, count) -> {
                check(first == next[0], "the journal has each sequence once", () -> "a gap starts at " + first);
                checkMayLack(first, first + count, "the journal");
                next[0] += count;
            })) {
                reader.seek(0);
                while (reader.isReady()) {
                    reader.poll(
                            (sequence, type, message) -> {
                                check(sequence == next[0]++, "the journal has each sequence once", () -> "" + sequence);
                                world.history.checkJournaled(sequence, type, message);
                            },
                            1000);
                }
            }
            checkMayLack(Math.min(next[0], written), written, "the journal's end");
            return null;
        });
    }

    @Override
    void onKilled() {
        writer = null;
        findName();
    }

    private void afterCall() {
        long position = writer.position();
        machine.say(() -> "  is at " + position);
        check(position >= written, "what was written stays", () -> position + " is before " + written);
        written = position;
    }

    /** After a kill in the middle of joining, only the ring knows whether the name is there. */
    private void findName() {
        if (!isGating() && row().isPresent()) {
            promised.put(world.history.possibleEnd(), OPEN_ENDED);
        }
    }

    private Optional<SubscriberInfo> row() {
        SubscriberInfo.State state = isUp() ? SubscriberInfo.State.LIVE : SubscriberInfo.State.AWAY;
        return world.info().subscribers().stream()
                .filter(row -> row.name().equals(NAME) && row.state() == state)
                .findAny();
    }

    private long firstRetained() {
        List<JournalInfo.Run> runs =
                machine.inspect(() -> Journal.inspect(world.journal)).runs();
        return runs.isEmpty() ? 0 : runs.get(0).firstSequence();
    }
}
