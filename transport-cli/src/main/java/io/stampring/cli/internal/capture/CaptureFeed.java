package io.stampring.cli.internal.capture;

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

/** Publishes one feed from captures that follow one another. It allocates nothing for a packet. */
@SuppressWarnings("EnumOrdinal") // counters by kind, with no boxing
public final class CaptureFeed implements AutoCloseable {

    private final Options options;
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
        /** Fails if a feed could not start with this capture. */
        public void check(CheckedInput first) {
            choose(first);
        }

        private FlowFinder.Choice choose(CheckedInput first) {
            FlowFinder.Choice choice = FlowFinder.choose(first, protocol, flows);
            if (type != null && choice.protocol() != Protocol.UDP) {
                throw new IllegalArgumentException(
                        "messages of " + choice.protocol() + " have their own types; leave --type out");
            }
            return choice;
        }
    }

    /** Looks at the start of the first capture for what the options leave open. */
    public CaptureFeed(Options options, CheckedInput first, Publisher publisher) {
        FlowFinder.Choice choice = options.choose(first);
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

    /** Publishes a capture's packets, but for those that wait behind a hole. */
    public void publish(CheckedInput input) throws InterruptedException {
        CaptureReader frames = CaptureReader.of(input.capture(), input.content());
        try {
            while (frames.next()) {
                Signals.check();
                take(frames);
            }
        } catch (EOFException e) {
            incomplete = true;
            Stderr.say(input.name() + " is cut off in the record at byte " + Units.count(frames.position())
                    + "; the packets before it are published");
        } catch (IOException e) {
            Signals.check();
            sequencer.finish();
            throw new Failure(
                    input.name() + ", byte offset " + frames.position() + ": " + CheckedInput.explain(e) + " ("
                            + sequencer.messages() + " published)",
                    e);
        }
    }

    /** Publishes what still waits, says what was wrong, and returns the exit code. */
    public int finish() throws InterruptedException {
        sequencer.finish();
        report(Datagram.Kind.SNAPPED, "cut by the snap length; capture with `tcpdump -s 0`");
        report(Datagram.Kind.HEADLESS, "cut inside the headers by the snap length; capture with `tcpdump -s 0`");
        report(Datagram.Kind.FRAGMENT, "in IP fragments, which are not joined; have the sender keep within the MTU");
        report(Datagram.Kind.MALFORMED, "whose IP and UDP lengths do not fit the frame");
        report(Datagram.Kind.UNKNOWN_LINK, "of a link type that cannot be read; capture on Ethernet, loopback or any");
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

    private void take(CaptureReader frame) throws InterruptedException {
        Datagram.Kind kind = datagram.find(frame);
        if (kind == Datagram.Kind.OTHER || kind == Datagram.Kind.HEADLESS || kind == Datagram.Kind.UNKNOWN_LINK) {
            unread[kind.ordinal()]++;
            return;
        }
        int line = line();
        if (line < 0) {
            if (kind == Datagram.Kind.WHOLE && options.flows.isEmpty()) {
                noteOtherFeed();
            }
        } else if (kind == Datagram.Kind.WHOLE) {
            pace(frame.time);
            taken++;
            sequencer.accept(line, frame.time, datagram.array, datagram.offset, datagram.length);
        } else {
            unread[kind.ordinal()]++;
            sequencer.lose(1);
        }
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

    private void report(Datagram.Kind kind, String how) {
        long count = unread[kind.ordinal()];
        if (count > 0) {
            incomplete |= kind != Datagram.Kind.UNKNOWN_LINK || taken == 0;
            Stderr.say("left out " + Units.count(count, "packet") + " " + how);
        }
    }
}
