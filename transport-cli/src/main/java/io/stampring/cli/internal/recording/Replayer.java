package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.publishing.GapPublisher;
import io.stampring.cli.internal.publishing.Pacer;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.tail.RunHandler;
import io.stampring.internal.journal.format.Source;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import org.agrona.DirectBuffer;
import org.agrona.LangUtil;

/** Publishes a recording or a journal, at a multiple of its pace and with its times. */
public final class Replayer implements RunHandler {
    private final StoredReader reader;
    private final Source first;
    private final Publisher publisher;
    private final double speed;
    private final Pacer pacer = new Pacer();
    private Source current;
    private long origin = MessageHandler.NO_TIME;

    /** An infinite speed means no pacing. */
    public Replayer(StoredReader reader, Source first, Publisher publisher, double speed) {
        this.reader = reader;
        this.first = first;
        this.publisher = publisher;
        this.speed = speed;
        current = first;
    }

    public void run() throws InterruptedException {
        try {
            reader.readAll(this);
        } catch (IllegalArgumentException e) {
            throw new Failure(reader.place() + ": " + e.getMessage(), e);
        }
    }

    @Override
    public void begin(Source source) {
        if (!source.hasMetadataOf(first)) {
            throw new IllegalArgumentException("the content type or schema changes here, which one ring cannot follow; "
                    + (reader.canSeekToRun() ? "" : "save it as a plain or gzipped file, and ")
                    + "replay the rest into a new ring with --from " + reader.position());
        }
        current = source;
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        int length = message.capacity();
        if (length > publisher.maxMessage()) {
            throw new IllegalArgumentException("a message of " + length + " bytes does not fit the ring, which takes "
                    + publisher.maxMessage() + "; replay into a new ring with --max-message " + current.maxMessage());
        }
        long time = MessageHandler.timeOf(message);
        try {
            awaitTime(time);
            publisher.useTime(time);
            publisher.publish(type, message, 0, length);
        } catch (InterruptedException e) {
            LangUtil.rethrowUnchecked(e); // through the reader's poll, and out of run
        }
    }

    @Override
    public void onGap(long sequence, long count) {
        try {
            awaitTime(reader.gapTime());
            GapPublisher.declare(publisher, count);
        } catch (InterruptedException e) {
            LangUtil.rethrowUnchecked(e);
        }
    }

    private void awaitTime(long time) throws InterruptedException {
        if (Double.isFinite(speed) && time != MessageHandler.NO_TIME) {
            origin = origin == MessageHandler.NO_TIME ? time : origin;
            pacer.awaitTime((long) ((double) (time - origin) / speed));
        }
    }
}
