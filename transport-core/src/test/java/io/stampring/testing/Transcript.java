package io.stampring.testing;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.StampringException;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.Publisher;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;

/** Checks each {@link Payloads} message of a source, and keeps all that the source told, in order. */
public final class Transcript implements MessageHandler, SourceListener {
    public static final int LONGEST = 40;

    private static final int MOST_EVENTS = 100_000;

    private final List<Long> ringIds;
    private final List<Event> events = new ArrayList<>();
    private int taken;
    private int run = -1;

    /** What a source can tell. */
    public enum What {
        RUN,
        MESSAGE,
        GAP,
        LATE,
        FAULT
    }

    /** The run is the place of its ring's id in the transcript's list. */
    public record Event(What what, int run, long first, long end, long time, String reason) {}

    public Transcript(List<Long> ringIds) {
        this.ringIds = ringIds;
    }

    /** Publishes the message that a transcript expects next. */
    public static void publish(Publisher publisher) {
        long sequence = publisher.nextSequence();
        assertThat(publisher.offer(Payloads.type(sequence), payload(sequence))).isEqualTo(sequence);
    }

    public static byte[] payload(long sequence) {
        return Payloads.of(sequence, Payloads.length(sequence, LONGEST));
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        Payloads.check(sequence, type, message, LONGEST);
        add(new Event(What.MESSAGE, run, sequence, sequence + 1, MessageHandler.timeOf(message), ""));
    }

    @Override
    public void onRun(RunInfo info) {
        run = ringIds.indexOf(info.ringId());
        add(new Event(What.RUN, run, 0, 0, 0, ""));
    }

    @Override
    public void onGap(long first, long count) {
        assertThat(count).isPositive();
        add(new Event(What.GAP, run, first, first + count, 0, ""));
    }

    @Override
    public void onLateMessages(Position first, long count) {
        add(new Event(What.LATE, ringIds.indexOf(first.ringId()), first.sequence(), first.sequence() + count, 0, ""));
    }

    @Override
    public void onFault(StampringException fault) {
        add(new Event(What.FAULT, run, 0, 0, 0, fault.reason().name()));
    }

    public List<Event> events() {
        return events;
    }

    /** What was told since the last call, as in {@code run 0, 0-9, lost 10-14, BAD_FILE}. */
    public String take() {
        String text = peek();
        taken = events.size();
        return text;
    }

    /** The same, and leaves it to be taken. */
    public String peek() {
        List<String> parts = new ArrayList<>();
        for (int at = taken; at < events.size(); at++) {
            Event first = events.get(at);
            while (at + 1 < events.size() && continues(events.get(at), events.get(at + 1))) {
                at++;
            }
            String range = first.first + "-" + (events.get(at).end - 1);
            parts.add(
                    switch (first.what) {
                        case RUN -> "run " + first.run;
                        case MESSAGE -> range;
                        case GAP -> "lost " + range;
                        case LATE -> "late " + range + " of " + first.run;
                        case FAULT -> first.reason;
                    });
        }
        return String.join(", ", parts);
    }

    /** Polls while the source is ready, and takes what it told. */
    public String drain(MessageSource source) {
        source.listen(this);
        for (int polls = 0; source.isReady(); polls++) {
            assertThat(polls)
                    .as(() -> "polls of a source that stays ready after: " + peek())
                    .isLessThan(MOST_EVENTS);
            source.poll(this, 100);
        }
        return take();
    }

    /** Runs a user's loop to the source's end, and takes what it told. */
    public String finish(MessageSource source) {
        source.listen(this);
        long start = System.nanoTime();
        try {
            while (!source.isFinished()) {
                if (System.nanoTime() - start > SECONDS.toNanos(Await.DEADLINE_SECONDS / 6)) {
                    throw new AssertionError("the source does not end after: " + peek());
                }
                source.await(1, SECONDS);
                source.poll(this, 100);
            }
        } catch (InterruptedException e) {
            throw new AssertionError("interrupted after: " + peek(), e);
        }
        return take();
    }

    /** Polls until it has told as much as this, which must be what it has told. */
    public void expect(MessageSource source, String expected) {
        source.listen(this);
        expect(() -> source.poll(this, 100), expected);
    }

    /** The same with any way of polling. */
    public void expect(Runnable poll, String expected) {
        String head = expected.replaceAll("-\\d+$", "-");
        Await.until("it has told " + expected, () -> {
            poll.run();
            String told = peek();
            return told.equals(expected) || !head.startsWith(told.replaceAll("-\\d+( of \\d+)?$", "-"));
        });
        assertThat(take()).isEqualTo(expected);
    }

    private static boolean continues(Event before, Event next) {
        return before.what == next.what && before.run == next.run && before.end > 0 && before.end == next.first;
    }

    private void add(Event event) {
        if (events.size() >= MOST_EVENTS) {
            throw new AssertionError("the source never stops telling " + event);
        }
        events.add(event);
    }
}
