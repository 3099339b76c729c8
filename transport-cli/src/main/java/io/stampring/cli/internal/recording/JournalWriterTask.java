package io.stampring.cli.internal.recording;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.ProcessState;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Ticker;
import io.stampring.cli.internal.shell.Units;
import io.stampring.cli.internal.tail.RingOrigin;
import io.stampring.cli.internal.tail.Rings;
import io.stampring.journal.JournalConfig;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.PublisherInfo;
import io.stampring.ring.Ring;
import io.stampring.ring.Wakeup;
import java.nio.file.Files;
import java.nio.file.Path;

/** Runs a journal's writer for the {@code journal} command. */
public final class JournalWriterTask {
    private static final long WAIT_MILLIS = 400;

    /** Leaves time for the last sync, within what {@link Signals} allows. */
    private static final long DRAIN_NANOS = SECONDS.toNanos(3);

    private final JournalWriter writer;
    private final Path directory;
    private long reportedCuts;

    private JournalWriterTask(JournalWriter writer, Path directory) {
        this.writer = writer;
        this.directory = directory;
    }

    /** Returns the exit code. */
    @SuppressWarnings("try") // the ticker only has to be closed
    public static int run(Path ring, Path directory, JournalConfig config, boolean untilClosed)
            throws InterruptedException {
        boolean isEarly = Files.notExists(ring);
        if (isEarly) {
            Rings.awaitFile(ring, () -> {});
        }
        try (JournalWriter writer = JournalWriter.open(ring, directory, isEarly ? config.fromFirstMessage() : config);
                Ticker progress = new Ticker(() -> Stderr.progress(Units.count(writer.written()) + " written"))) {
            JournalWriterTask task = new JournalWriterTask(writer, directory);
            try {
                task.write(untilClosed);
            } catch (InterruptedException stopped) {
                task.drain();
                throw stopped;
            } finally {
                Thread.interrupted(); // a signal has had its effect, and must not cut the last sync short
                task.reportCuts();
                if (writer.lost() > 0) {
                    Stderr.say("the journal lacks " + writer.lost()
                            + " messages, which the ring did not hold or which went to a deleted ring");
                }
            }
            boolean died = reportIfDead(ring);
            return died || writer.lost() > 0 || writer.cuts() > 0 ? Exit.INCOMPLETE : Exit.DONE;
        }
    }

    private void write(boolean untilClosed) throws InterruptedException {
        while (true) {
            Signals.check();
            reportCuts();
            if (writer.poll() == 0) {
                if (untilClosed && writer.isFinished()) {
                    return;
                }
                writer.await(WAIT_MILLIS, MILLISECONDS);
            }
        }
    }

    /** At a shutdown the ring is about to go, and what a publisher has just left in it would go too. */
    private void drain() throws InterruptedException {
        Thread.interrupted();
        long start = System.nanoTime();
        while (System.nanoTime() - start < DRAIN_NANOS) {
            if (writer.poll() == 0 && writer.await(0, MILLISECONDS) != Wakeup.READY) {
                return;
            }
        }
    }

    /** At once, since a writer may run for months. */
    private void reportCuts() {
        if (writer.cuts() > reportedCuts) {
            reportedCuts = writer.cuts();
            Stderr.say(
                    "a run of " + directory + " was cut: an earlier ring may have had more messages, which nobody can"
                            + " count; `stampring info` shows where");
        }
    }

    private static boolean reportIfDead(Path ring) {
        if (Files.notExists(ring)) {
            return false;
        }
        PublisherInfo publisher = Ring.inspect(ring).publisher();
        boolean died = publisher.state() == ProcessState.DEAD;
        if (died) {
            Stderr.say(RingOrigin.describeEnd(publisher));
        }
        return died;
    }
}
