package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.cli.internal.bench.WorkerGroup;
import java.nio.file.Path;

/**
 * Each round writes a new journal or archive, replays it from the page cache and deletes it, so that no contender waits
 * for another's pages to reach the device: {@code ArchiveWorker journal|aeron}.
 */
public final class ArchiveWorker {
    private static final long MESSAGES = Settings.number("messages", 1_000_000) / Disk.SHRINK;
    private static final int MOST_OVERHEAD = 64;

    private ArchiveWorker() {}

    public static void main(String[] arguments) {
        Worker.run(() -> {
            Contender contender = arguments[0].equals("aeron") ? new AeronContender() : new JournalContender();
            round(contender, MESSAGES / 8); // code that is compiled during a first round is thrown away at its end
            while (true) {
                round(contender, MESSAGES);
                Worker.awaitNextRound();
            }
        });
    }

    private static void round(Contender contender, long count) throws Exception {
        Path directory = Disk.directoryFor(count * (Settings.SIZE + MOST_OVERHEAD));
        Stopwatch writing = new Stopwatch();
        Stopwatch replay = new Stopwatch();
        contender.writeAndReplay(directory, count, writing, replay);
        WorkerGroup.delete(directory);
        Meter.report("written", writing.perSecond(count));
        Meter.report("replayed", replay.perSecond(count));
        Meter.report("allocated", (double) (writing.allocated() + replay.allocated()) / count);
        Meter.report("heap", (double) Math.max(writing.heap(), replay.heap()));
    }
}
