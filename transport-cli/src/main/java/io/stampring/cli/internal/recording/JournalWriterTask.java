package io.stampring.cli.internal.recording;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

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
import java.nio.file.Files;
import java.nio.file.Path;

/** Runs a journal's writer for the {@code journal} command. */
public final class JournalWriterTask {
    private static final long WAIT_MILLIS = 400;

    private JournalWriterTask() {}

    /** Returns the exit code. */
    @SuppressWarnings("try") // the ticker only has to be closed
    public static int run(Path ring, Path directory, JournalConfig config, boolean untilClosed)
            throws InterruptedException {
        if (Files.notExists(ring)) {
            Rings.awaitFile(ring, () -> {});
        }
        try (JournalWriter writer = JournalWriter.open(ring, directory, config);
                Ticker progress = new Ticker(() -> Stderr.progress(Units.count(writer.written()) + " written"))) {
            try {
                write(writer, untilClosed);
            } finally {
                Thread.interrupted(); // a signal has had its effect, and must not cut the last sync short
                if (writer.lost() > 0) {
                    Stderr.say("the journal lacks " + writer.lost()
                            + " messages, which the ring did not hold or which went to a deleted ring");
                }
            }
            boolean died = reportIfDead(ring);
            return died || writer.lost() > 0 ? Exit.INCOMPLETE : Exit.DONE;
        }
    }

    private static void write(JournalWriter writer, boolean untilClosed) throws InterruptedException {
        while (true) {
            Signals.check();
            if (writer.poll() == 0) {
                if (untilClosed && writer.isFinished()) {
                    return;
                }
                writer.await(WAIT_MILLIS, MILLISECONDS);
            }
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
