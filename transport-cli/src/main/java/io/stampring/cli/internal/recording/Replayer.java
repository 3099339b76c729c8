package io.stampring.cli.internal.recording;

import io.stampring.StampringException;
import io.stampring.cli.internal.publishing.GapPublisher;
import io.stampring.cli.internal.publishing.Pacer;
import io.stampring.cli.internal.publishing.Timeline;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Times;
import io.stampring.cli.internal.tail.Origin;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.RunInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.agrona.DirectBuffer;
import org.agrona.LangUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Publishes recordings and journals, at a multiple of their pace and with their times. */
public final class Replayer implements Sink {
    private final StoredFiles files;
    private final RunInfo first;
    private final Publisher publisher;
    private final double speed;
    private final Pacer pacer = new Pacer();
    private final Timeline timeline = new Timeline();
    /** The gaps that came after the held message. */
    private final List<Long> heldGaps = new ArrayList<>();

    private @Nullable Held held;
    private long elapsed;
    private boolean toldOfStray;

    /** A message after a long pause. Only the time that follows it tells a true pause from one wrong time. */
    private record Held(long sequence, int type, long time, DirectBuffer bytes) {}

    /** An infinite speed means no pacing. */
    public Replayer(StoredFiles files, RunInfo first, Publisher publisher, double speed) {
        this.files = files;
        this.first = first;
        this.publisher = publisher;
        this.speed = speed;
    }

    /** Returns the exit code. */
    public int run() throws InterruptedException {
        try {
            return files.read(this);
        } catch (StampringException unreadable) {
            finish(); // all that could be read is published
            throw unreadable;
        }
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
        long time = MessageHandler.timeOf(message);
        release(time);
        if (length > publisher.maxMessage()) {
            throw failure("a message of " + length + " bytes does not fit the ring, which takes "
                    + publisher.maxMessage() + "; replay into a new ring with --max-message "
                    + files.inHand().run().orElseThrow().maxMessage());
        }
        if (isPaced(time) && timeline.peek(time) != elapsed && pacer.isFarOff(scaled(timeline.peek(time)))) {
            byte[] copy = new byte[length];
            message.getBytes(0, copy);
            held = new Held(sequence, type, time, new UnsafeBuffer(copy));
        } else {
            awaitTime(time);
            publish(type, time, message);
        }
    }

    @Override
    public void onGap(long sequence, long count) {
        // In a merge, earlier messages of the others may be yet to come.
        long time = files.inHand().label().isEmpty() ? files.inHand().gapTime() : MessageHandler.NO_TIME;
        if (held != null && time == MessageHandler.NO_TIME) {
            heldGaps.add(count);
        } else {
            release(time);
            awaitTime(time);
            declare(count);
        }
    }

    @Override
    public void finish() {
        if (!Signals.received()) {
            release(MessageHandler.NO_TIME);
        }
    }

    /** Publishes what is held, given the time that follows it, or {@code NO_TIME} if none does. */
    private void release(long next) {
        Held message = held;
        if (message == null) {
            return;
        }
        held = null;
        if (next == MessageHandler.NO_TIME || !timeline.isStray(message.time(), next)) {
            awaitTime(message.time());
        } else if (!toldOfStray) {
            toldOfStray = true;
            Stderr.say("message " + message.sequence() + " has the time " + Times.format(message.time())
                    + ", far ahead of those around it; publishing it and any like it with no pause");
        }
        publish(message.type(), message.time(), message.bytes());
        heldGaps.forEach(this::declare);
        heldGaps.clear();
    }

    private void publish(int type, long time, DirectBuffer message) {
        try {
            publisher.useTime(time);
            publisher.publish(type, message, 0, message.capacity());
        } catch (InterruptedException e) {
            LangUtil.rethrowUnchecked(e); // through the reader's poll, and out of run
        } catch (IllegalArgumentException e) {
            throw failure(String.valueOf(e.getMessage()));
        }
    }

    private void declare(long count) {
        try {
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

    private boolean isPaced(long time) {
        return Double.isFinite(speed) && time != MessageHandler.NO_TIME;
    }

    private long scaled(long nanos) {
        return (long) ((double) nanos / speed);
    }

    private void awaitTime(long time) {
        try {
            if (isPaced(time)) {
                elapsed = timeline.advanceTo(time);
                pacer.awaitTime(scaled(elapsed));
            }
        } catch (InterruptedException e) {
            LangUtil.rethrowUnchecked(e);
        }
    }
}
