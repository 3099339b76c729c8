package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.tail.CountingSink;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.internal.journal.Source;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessageHandler;
import java.nio.file.Files;
import java.nio.file.Path;
import org.agrona.DirectBuffer;

/** {@code tail}, on a recording or a journal. */
public final class StoredTail implements StoredReader.Listener {
    private final CountingSink counter;
    private final Sink sink;

    private StoredTail(TailSettings settings, Sink sink) {
        this.sink = sink;
        counter = new CountingSink(settings, sink);
    }

    /** Returns the exit code. */
    public static int run(Path path, TailSettings settings, Sink sink) throws InterruptedException {
        boolean follow = settings.until() == TailSettings.Until.STOPPED;
        boolean needsRing = settings.delivery() == Delivery.DURABLE || !settings.after().isEmpty();
        if (!Files.isDirectory(path) && (follow || needsRing)) {
            throw new IllegalArgumentException(
                    path + " is a recording; -f, --durable and --after need a ring, so replay it into one");
        }
        if (needsRing) {
            throw new IllegalArgumentException(
                    path + " is a journal; --durable and --after need a ring, so resume with --from");
        }
        try (StoredReader reader = StoredReader.open(path, settings.start(), follow)) {
            return new StoredTail(settings, sink).read(reader, follow);
        } finally {
            sink.flush();
        }
    }

    @Override
    public void begin(Source source) {
        sink.begin(source);
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        counter.onMessage(sequence, type, message);
    }

    @Override
    public void onGap(long first, long count) {
        counter.onGap(first, count);
    }

    private int read(StoredReader reader, boolean follow) throws InterruptedException {
        MessageHandler handler = reader.attach(this);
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
