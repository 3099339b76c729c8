package io.stampring.cli.internal.tail;

import io.stampring.ProcessState;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.internal.journal.format.Source;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.PublisherInfo;
import java.util.BitSet;
import org.agrona.DirectBuffer;

/** Stands before a sink: filters by type, counts, and says on stderr what was lost. */
public final class CountingSink implements RunHandler {
    private final Sink sink;
    private final BitSet types = new BitSet();
    private long remaining;
    private long lastSequence;
    private boolean incomplete;
    /** Until a message has reached this time, earlier ones are passed over. */
    private long since = MessageHandler.NO_TIME;

    public CountingSink(TailSettings settings, Sink sink) {
        this.sink = sink;
        settings.types().forEach(types::set);
        remaining = settings.count();
    }

    @Override
    public void begin(Source source) {
        sink.begin(source);
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        if (awaitsTime() && MessageHandler.timeOf(message) >= since) {
            since = MessageHandler.NO_TIME;
        }
        if (!awaitsTime() && (types.isEmpty() || types.get(type))) {
            sink.onMessage(sequence, type, message);
            remaining--;
        }
        lastSequence = sequence;
    }

    @Override
    public void onGap(long first, long count) {
        sink.onGap(first, count);
        sink.flush(); // keeps the notice in its place when both streams go to one screen
        sayLost(first, count);
        incomplete = true;
    }

    public static void sayLost(long first, long count) {
        Stderr.line("lost " + count + " messages (" + first + ".." + (first + count - 1) + ")");
    }

    /** For a time that a ring's messages may not have reached yet. */
    void startAt(long time) {
        since = time;
    }

    boolean awaitsTime() {
        return since != MessageHandler.NO_TIME;
    }

    /** If it is the {@code last}, the tail ends with it, and its death counts. */
    void onPublisherEnded(PublisherInfo ended, boolean last) {
        if (ended.state() == ProcessState.DEAD) {
            Stderr.say(describeEnd(ended) + (last ? "" : "; waiting for the next"));
            incomplete |= last;
        } else if (!last) {
            Stderr.chat(describeEnd(ended) + "; waiting for the next");
        }
    }

    public static String describeEnd(PublisherInfo ended) {
        return "the publisher (process " + ended.pid() + ", epoch " + ended.epoch() + ")"
                + (ended.state() == ProcessState.DEAD ? " died before sequence " + ended.endSequence() : " has closed");
    }

    /** Of the last message that was handled, whether or not it was wanted. */
    long lastSequence() {
        return lastSequence;
    }

    /** How many more messages are wanted. */
    public long remaining() {
        return remaining;
    }

    void markIncomplete() {
        incomplete = true;
    }

    public int exitCode() {
        return incomplete ? Exit.INCOMPLETE : Exit.DONE;
    }
}
