package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.Feed;
import io.stampring.cli.internal.bench.Transport;
import java.io.IOException;
import java.nio.file.Path;

/** Takes a live feed to disk on a second thread, and reads it back. */
interface Contender {
    /** Writing is timed from the first offer until the last message is in a file. */
    void writeAndReplay(Path directory, long count, Stopwatch writing, Stopwatch replay) throws Exception;

    static void send(Transport.Sender sender, long count) throws IOException {
        Feed feed = Feed.chosen();
        for (long i = 0; i < count; i++) {
            while (!feed.offer(sender)) {
                Thread.onSpinWait();
            }
        }
    }
}
