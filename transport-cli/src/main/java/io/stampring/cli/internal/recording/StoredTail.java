package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.tail.CountingSink;
import io.stampring.cli.internal.tail.Plan;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.internal.journal.Source;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessageHandler;
import java.nio.file.Files;
import java.nio.file.Path;
import org.agrona.DirectBuffer;

/** {@code tail}, on a recording or a journal. */
public final class StoredTail implements StoredFeed.Listener {
    private final CountingSink counter;
    private final Sink sink;

    private StoredTail(Plan plan, Sink sink) {
        this.sink = sink;
        counter = new CountingSink(plan, sink);
    }

    /** Returns the exit code. */
    public static int run(Path path, Plan plan, Sink sink) throws InterruptedException {
        boolean follow = plan.until() == Plan.Until.STOPPED;
        boolean needsRing = plan.delivery() == Delivery.DURABLE || !plan.after().isEmpty();
        if (!Files.isDirectory(path) && (follow || needsRing)) {
            throw new IllegalArgumentException(
                    path + " is a recording; -f, --durable and --after need a ring, so replay it into one");
        }
        if (needsRing) {
            throw new IllegalArgumentException(
                    path + " is a journal; --durable and --after need a ring, so resume with --from");
        }
        try (StoredFeed feed = StoredFeed.open(path, plan.start(), follow)) {
            return new StoredTail(plan, sink).read(feed, follow);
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

    private int read(StoredFeed feed, boolean follow) throws InterruptedException {
        MessageHandler handler = feed.attach(this);
        while (counter.remaining() > 0) {
            Signals.check();
            if (!feed.poll(handler, counter.remaining())) {
                if (!follow) {
                    break;
                }
                sink.flush();
                sink.check();
                feed.await();
            }
        }
        sink.flush();
        return feed.finish(counter.remaining() > 0, counter.exitCode());
    }
}
