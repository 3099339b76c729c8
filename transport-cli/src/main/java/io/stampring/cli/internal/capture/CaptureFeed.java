package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.feed.LineCounts;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.cli.internal.feed.RingOutput;
import io.stampring.cli.internal.feed.Sequencer;
import io.stampring.cli.internal.framing.CheckedInput;
import io.stampring.cli.internal.publishing.Pacer;
import io.stampring.cli.internal.publishing.Timeline;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import java.io.EOFException;
import java.io.IOException;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Publishes one feed from a set of captures. Every frame ends in one counter: a line's in the sequencer, or
 * that of its kind here, where {@code OTHER} is all that is certainly not of the feed. It allocates nothing for a packet.
 */
@SuppressWarnings("EnumOrdinal") // counters by kind, with no boxing
public final class CaptureFeed implements AutoCloseable {

    private final Options options;
    private final CaptureSet captures;
    private final RingOutput output;
    private final Protocol protocol;
    private final Flow[] lines;
    private final Sequencer sequencer;
    private final Datagram datagram = new Datagram();
    private final Pacer pacer = new Pacer();
    private final long[] unread = new long[Datagram.Kind.values().length];
    /** By hash, the other flows whose first packet has been looked at. */
    private final BitSet othersSeen = new BitSet(Character.MAX_VALUE + 1);

    private long taken;
    private boolean incomplete;
    private final Timeline timeline = new Timeline();
    private long elapsed;

    /** What the command line says. An infinite speed means no pacing. */
    public record Options(
            @Nullable Protocol protocol,
            List<Flow> flows,
            double speed,
            Duration gapWait,
            @Nullable Integer type,
            boolean resumes) {
        /** Fails if no feed can be chosen from these captures. */
        public void check(CaptureSet captures) throws IOException, InterruptedException {
            choose(captures);
        }

        private FlowFinder.Choice choose(CaptureSet captures) throws IOException, InterruptedException {
            FlowFinder.Choice choice = FlowFinder.choose(captures, protocol, flows);
            if (type != null && choice.protocol() != Protocol.UDP) {
                throw new IllegalArgumentException(
                        "messages of " + choice.protocol() + " have their own types; leave --type out");
            }
            return choice;
        }
    }

    /** Looks at the start of the captures for what the options leave open. */
    public CaptureFeed(Options options, CaptureSet captures, Publisher publisher)
            throws IOException, InterruptedException {
        FlowFinder.Choice choice = options.choose(captures);
        this.captures = captures;
        this.options = options;
        protocol = choice.protocol();
        lines = choice.flows().toArray(Flow[]::new);
        List<String> names = lines.length == 0
                ? List.of("all flows")
                : choice.flows().stream().map(Flow::toString).toList();
        int type = options.type == null ? 0 : options.type;
        output = new RingOutput(protocol, type, options.resumes, publisher, Stderr::say);
        sequencer = new Sequencer(names, options.gapWait, output);
    }

    @Override
    public void close() {
        output.close();
    }

    /** Publishes the captures' packets, but for those that wait behind a hole. */
    public void publish() throws IOException, InterruptedException {
        try (FileMerge frames = new FileMerge(captures, false, this::meet)) {
            for (Frame frame = frames.next(); frame != null; frame = frames.next()) {
                Signals.check();
                take(frame);
            }
        }
    }

    /** How many frames of this kind did not reach the sequencer. */
    long unread(Datagram.Kind kind) {
        return unread[kind.ordinal()];
    }

    List<LineCounts> lines() {
        return sequencer.lines();
    }

    private void meet(CheckedInput input, long position, IOException problem) throws InterruptedException {
        if (problem instanceof EOFException) {
            incomplete = true;
            Stderr.say(input.name() + " is cut off in the record at byte " + Units.count(position)
                    + "; the packets before it are published");
            return;
        }
        Signals.check();
        sequencer.finish();
        reportUnread();
        throw new Failure(
                input.name() + ", byte offset " + position + ": " + CheckedInput.explain(problem) + " ("
                        + sequencer.messages() + " published)",
                problem);
    }

    /** Publishes what still waits, says what was wrong, and returns the exit code. */
    public int finish() throws InterruptedException {
        sequencer.finish();
        reportUnread();
        incomplete |= !sequencer.isWhole();
        if (taken == 0 && !incomplete) {
            throw new Failure("no UDP packet " + (lines.length == 0 ? "is in the capture" : "goes to " + List.of(lines))
                    + "; check the file, and that --flow names a destination");
        }
        if (taken > 0
                && sequencer.lines().stream().mapToLong(line -> line.malformed).sum() == taken) {
            throw new Failure("none of the flow's " + Units.count(taken, "packet") + " is " + protocol
                    + "; check --framing and --flow");
        }
        sequencer.summary().forEach(incomplete ? Stderr::say : Stderr::chat);
        return incomplete ? Exit.INCOMPLETE : Exit.DONE;
    }

    private void take(Frame frame) throws InterruptedException {
        Datagram.Kind kind = datagram.findUnchecked(frame);
        int line = kind.hasFlow ? line() : -1;
        if (kind == Datagram.Kind.WHOLE && line >= 0 && !frame.corrupt) {
            pace(frame.time);
            taken++;
            sequencer.accept(line, frame.time, datagram.array, datagram.offset, datagram.length);
        } else {
            leaveOut(frame, kind, line >= 0);
        }
    }

    private void leaveOut(Frame frame, Datagram.Kind kind, boolean isOfFeed) throws InterruptedException {
        Datagram.Kind counted = kind;
        if (frame.corrupt) { // its address may be what is damaged
            counted = Datagram.Kind.CORRUPT;
        } else if (kind.hasFlow ? !isOfFeed : kind == Datagram.Kind.LATER_FRAGMENT && !hasAddressOfLine()) {
            counted = Datagram.Kind.OTHER;
            if (kind == Datagram.Kind.WHOLE && options.flows.isEmpty()) {
                noteOtherFeed();
            }
        }
        unread[counted.ordinal()]++;
        if (isOfFeed && counted != Datagram.Kind.TUNNELLED) {
            sequencer.lose(1);
        }
    }

    private boolean hasAddressOfLine() {
        for (Flow line : lines) {
            if (datagram.hasAddressOf(line)) {
                return true;
            }
        }
        return lines.length == 0;
    }

    private int line() {
        for (int i = 0; i < lines.length; i++) {
            if (datagram.isOf(lines[i])) {
                return i;
            }
        }
        return lines.length == 0 ? 0 : -1;
    }

    /** A feed that the look at the start did not reach is not dropped in silence. */
    private void noteOtherFeed() {
        int hash = datagram.flowHash();
        if (!othersSeen.get(hash)) {
            othersSeen.set(hash);
            Protocol other = Protocol.recognise(datagram.array, datagram.offset, datagram.length);
            if (other != null) {
                Stderr.say("passing over " + datagram.flow() + ", which carries " + other + ", for " + lines[0]
                        + "; pick flows with --flow");
            }
        }
    }

    private void pace(long time) throws InterruptedException {
        if (Double.isInfinite(options.speed) || time == MessageHandler.NO_TIME) {
            return;
        }
        long gapWait = options.gapWait.toNanos();
        if (timeline.peek(time) - elapsed
                > gapWait) { // held packets are due then, and not only when the next one comes
            awaitCaptureTime(elapsed + gapWait);
            sequencer.advanceTo(timeline.latest() + gapWait);
        }
        elapsed = timeline.advanceTo(time);
        awaitCaptureTime(elapsed);
    }

    private void awaitCaptureTime(long sinceStart) throws InterruptedException {
        pacer.awaitTime((long) ((double) sinceStart / options.speed));
    }

    private void reportUnread() {
        for (Datagram.Kind kind : Datagram.Kind.values()) {
            if (kind != Datagram.Kind.OTHER && unread(kind) > 0) {
                incomplete = true;
                Stderr.say("left out " + Units.count(unread(kind), "packet") + " " + kind.reason);
            }
        }
    }
}
