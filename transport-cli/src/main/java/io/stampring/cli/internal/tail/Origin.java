package io.stampring.cli.internal.tail;

import io.stampring.StampringException;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.RunInfo;
import java.util.Optional;

/** One ring, journal or recording of a command line, with what a {@link Reading} and its sink need besides messages. */
public abstract class Origin {
    private final String label;
    /** Until a message has been taken, those before this sequence are not wanted. */
    protected long messagesFrom;
    /** The same for gaps. */
    protected long gapsFrom;

    /** The sequence after the last message that was handed over, in the run in hand. */
    long handed;

    protected Origin(String label) {
        this.label = label;
    }

    /** What tells it from the others in the output; "" if there can be no others. */
    public final String label() {
        return label;
    }

    /** The run that it stands in. */
    public abstract Optional<RunInfo> run();

    /** The ring that is being read, unless there is none or its journal is read too. */
    public Optional<RingOrigin> live() {
        return Optional.empty();
    }

    /** Inside a gap handler: when a stored gap was received, or {@code NO_TIME}. */
    public long gapTime() {
        return MessageHandler.NO_TIME;
    }

    /** Comes before the sink hears of a run. */
    void enter(RunInfo run) {}

    /** Where the part of a gap that is to be reported begins. */
    long gapStart(long first) {
        return Math.max(first, gapsFrom);
    }

    /** Where it ends. */
    long gapEnd(long end) {
        return end;
    }

    /** Lets the ring reuse what the sink has made safe. Returns whether some is still to be confirmed. */
    boolean acknowledge(Sink sink) {
        return false;
    }

    /** Says what has become of the ring and its publishers. It may make system calls. */
    void check() {}

    /** After a reading with an end by time: says if a time out of order has ended it early. */
    void checkEnd() {}

    /** The fault in the command's words. */
    StampringException describe(StampringException fault) {
        return fault;
    }
}
