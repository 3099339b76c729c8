package io.stampring.simulator;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.StampringException;
import io.stampring.StampringException.Reason;
import io.stampring.journal.JournalConfig;
import io.stampring.journal.JournalSettings;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Ring;
import io.stampring.ring.SubscriberInfo;
import java.util.SplittableRandom;

/** Writes a topic's journal. It goes on after a full disk, and ends at any other failure, which must have a cause. */
final class TopicWriter extends Machine.Process {
    final Topic topic;

    private final Host host;
    private final Machine machine;
    private final String name;
    private JournalWriter writer;
    private boolean mayHaveName;

    /** What the writer has asked another thread to do. */
    private Runnable removal;

    /** How often the disk had failed when it opened. */
    private long failures;

    TopicWriter(Host host, Topic topic, String name) {
        this.host = host;
        this.topic = topic;
        this.name = name;
        machine = host.machine;
    }

    boolean isUp() {
        return writer != null;
    }

    JournalConfig config() {
        JournalConfig config = host.setup.config().name(name);
        JournalSettings.of(config).remover = task -> removal = task;
        return config;
    }

    void work(SplittableRandom random) {
        if (!isUp()) {
            start(config());
        } else if (random.nextInt(4) == 0) {
            call("awaits", () -> {
                try {
                    writer.await(50, MILLISECONDS);
                } catch (InterruptedException e) {
                    throw new IllegalStateException(e);
                }
            });
        }
        poll();
        if (random.nextBoolean()) {
            removeSegments();
        }
    }

    void removeSegments() {
        Runnable task = removal;
        removal = null;
        if (task != null && isUp()) {
            call("removes segments", task);
        }
    }

    void start(JournalConfig config) {
        if (topic.current != null) {
            topic.hasRetention |= host.setup.segmentsByAge() + host.setup.segmentsBySize() > 0;
            failures = host.disk.failures();
            mayHaveName = true;
            removal = null;
            long pauses = machine.pauses();
            call("opens", () -> {
                writer = JournalWriter.open(topic.path, topic.journal, config);
                if (machine.pauses() == pauses) {
                    topic.onWriterOpened();
                }
            });
        }
    }

    /** Returns how many messages it wrote. */
    long poll() {
        long[] written = {0};
        if (isUp()) {
            call("polls", () -> written[0] = writer.poll());
        }
        return written[0];
    }

    boolean isFinished() {
        return isUp() && writer.isFinished();
    }

    void close() {
        if (isUp()) {
            JournalWriter closing = writer;
            writer = null;
            call("closes", () -> {
                closing.close();
                if (host.setup.sync() != RestartProgram.Sync.NEVER
                        && host.disk.failures() == 0
                        && name.equals(Topic.JOURNAL)
                        && !host.secondWriter.mayHaveName) {
                    topic.onSynced();
                }
            });
        }
    }

    void kill() {
        if (isUp()) {
            machine.say(this::toString);
            machine.kill();
        }
    }

    /** For a writer that was started by mistake, whose name would hold the ring. */
    void forgetIfDown() {
        if (mayHaveName && !isUp() && topic.current != null) {
            mayHaveName = false;
            if (Ring.inspect(topic.path).subscribers().stream()
                    .anyMatch(row -> row.name().equals(name) && row.state() == SubscriberInfo.State.AWAY)) {
                Ring.forget(topic.path, name);
            }
        }
    }

    @Override
    void onKilled() {
        writer = null;
        topic.lookAtNames();
    }

    @Override
    public String toString() {
        return "writer '" + name + "' of " + topic;
    }

    private void call(String what, Runnable call) {
        machine.call(() -> this + " " + what);
        long pauses = machine.pauses();
        try {
            call.run();
        } catch (StampringException e) {
            machine.say(() -> "  fails: " + e.reason());
            if (!hasCause(e.reason(), machine.isAnyPaused() || machine.pauses() != pauses)) {
                throw new Violation("a writer fails only for a cause", e.toString(), e);
            } else if (e.reason() != Reason.FULL) {
                close();
            }
        }
        topic.lookAtNames();
    }

    private boolean hasCause(Reason reason, boolean raced) {
        boolean hasRival = topic == host.first && (host.secondWriter.mayHaveName || this == host.secondWriter);
        return switch (reason) {
            case FULL, SYSTEM -> host.disk.failures() > failures;
            case IN_USE -> raced || hasRival;
            case NOT_FOUND -> raced || topic.hasLostSegment || topic.isArchiveAway;
            case BAD_FILE -> topic.isArchiveAway;
            default -> false;
        };
    }
}
