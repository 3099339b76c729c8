package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.tail.CountingSink;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessageHandler;
import java.nio.file.Files;
import java.nio.file.Path;

/** {@code tail}, on a recording or a journal. */
public final class StoredTail {
    private StoredTail() {}

    /** Returns the exit code. */
    public static int run(Path path, TailSettings settings, Sink sink) throws InterruptedException {
        boolean follow = settings.until() == TailSettings.Until.STOPPED;
        boolean needsRing =
                settings.delivery() == Delivery.DURABLE || !settings.after().isEmpty();
        if (!Files.isDirectory(path) && (follow || needsRing)) {
            throw new IllegalArgumentException(
                    path + " is a recording; -f, --durable and --after need a ring, so replay it into one");
        }
        if (needsRing) {
            throw new IllegalArgumentException(
                    path + " is a journal; --durable and --after need a ring, so resume with --from");
        }
        try (StoredReader reader = StoredReader.open(path, settings.start(), follow)) {
            return read(reader, new CountingSink(settings, sink), sink, follow);
        } finally {
            sink.flush();
        }
    }

    private static int read(StoredReader reader, CountingSink counter, Sink sink, boolean follow)
            throws InterruptedException {
        MessageHandler handler = reader.attach(counter);
        while (counter.remaining() > 0) {
            Signals.check();
            if (!reader.poll(handler, counter.remaining())) {
                if (!follow) {
                    break;
                }
                sink.flush();
                sink.check();
                reader.await();
            }
        }
        sink.flush();
        return reader.finish(counter.remaining() > 0, counter.exitCode());
    }
}
