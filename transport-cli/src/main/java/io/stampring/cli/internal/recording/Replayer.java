package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.publishing.GapPublisher;
import io.stampring.cli.internal.publishing.Pacer;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.tail.Origin;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.RunInfo;
import java.util.Arrays;
import org.agrona.DirectBuffer;
import org.agrona.LangUtil;

/** Publishes recordings and journals, at a multiple of their pace and with their times. */
public final class Replayer implements Sink {
    private final StoredFiles files;
    private final RunInfo first;
    private final Publisher publisher;
    private final double speed;
    private final Pacer pacer = new Pacer();
    private long origin = MessageHandler.NO_TIME;

    /** An infinite speed means no pacing. */
    public Replayer(StoredFiles files, RunInfo first, Publisher publisher, double speed) {
        this.files = files;
        this.first = first;
        this.publisher = publisher;
        this.speed = speed;
    }

    /** Returns the exit code. */
    public int run() throws InterruptedException {
        return files.read(this);
    }

    /** Whether their messages mean the same. */
    static boolean haveSameMetadata(RunInfo one, RunInfo other) {
        return one.contentType().equals(other.contentType()) && Arrays.equals(one.schema(), other.schema());
    }

    @Override
    public void begin(Origin from, RunInfo run) {
        StoredFile file = files.inHand();
        if (!haveSameMetadata(run, first)) {
            throw failure("the content type or schema changes here, which one ring cannot follow; "
                    + (file.isPipe() ? "save it as a plain or gzipped file, and " : "")
                    + "replay the rest" + (file.label().isEmpty() ? "" : " of it alone")
                    + " into a new ring with --from " + file.position());
        }
    }

    @Override
    public boolean reportsGaps() {
        return false;
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        int length = message.capacity();
        if (length > publisher.maxMessage()) {
            throw failure("a message of " + length + " bytes does not fit the ring, which takes "
                    + publisher.maxMessage() + "; replay into a new ring with --max-message "
                    + files.inHand().run().orElseThrow().maxMessage());
        }
        long time = MessageHandler.timeOf(message);
        try {
            awaitTime(time);
            publisher.useTime(time);
            publisher.publish(type, message, 0, length);
        } catch (InterruptedException e) {
            LangUtil.rethrowUnchecked(e); // through the reader's poll, and out of run
        } catch (IllegalArgumentException e) {
            throw failure(String.valueOf(e.getMessage()));
        }
    }

    @Override
    public void onGap(long sequence, long count) {
        try {
            if (files.inHand().label().isEmpty()) { // in a merge, earlier messages of the others may be yet to come
                awaitTime(files.inHand().gapTime());
            }
            GapPublisher.declare(publisher, count);
        } catch (InterruptedException e) {
            LangUtil.rethrowUnchecked(e);
        } catch (IllegalArgumentException e) {
            throw failure(String.valueOf(e.getMessage()));
        }
    }

    private Failure failure(String problem) {
        return new Failure(files.inHand().place() + ": " + problem);
    }

    private void awaitTime(long time) throws InterruptedException {
        if (Double.isFinite(speed) && time != MessageHandler.NO_TIME) {
            origin = origin == MessageHandler.NO_TIME ? time : origin;
            pacer.awaitTime((long) ((double) (time - origin) / speed));
        }
    }
}
