package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.feed.Protocol;
import io.stampring.cli.internal.framing.BadInput;
import io.stampring.cli.internal.framing.CheckedInput;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Units;
import java.io.IOException;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The flows at the start of a capture and their protocols, from which it fills in what the options left open. */
final class FlowFinder {
    private static final int MOST_BYTES = 8 << 20;
    /** It ends when one flow has shown this many packets of a protocol. */
    private static final int ENOUGH_PACKETS = 64;

    private static final int MOST_LISTED = 12;

    private final String name;
    private final List<Flow> named;
    private final Map<Flow, FlowCounts> flows = new LinkedHashMap<>();
    private String remark = "";

    /** No flows means all. */
    record Choice(Protocol protocol, List<Flow> flows) {}

    private static final class FlowCounts {
        final Flow flow;
        final Map<Protocol, Integer> recognised = new EnumMap<>(Protocol.class);
        int whole;
        int partial;

        FlowCounts(Flow flow) {
            this.flow = flow;
        }

        /** That of most of its whole packets. */
        @Nullable
        Protocol protocol() {
            return recognised.entrySet().stream()
                    .filter(entry -> entry.getValue() > whole / 2)
                    .map(Map.Entry::getKey)
                    .findAny()
                    .orElse(null);
        }

        @Override
        public String toString() {
            Protocol protocol = protocol();
            return flow + " (" + (protocol == null ? "" : protocol + ", ") + Units.count(whole + partial, "packet")
                    + (partial == 0 ? "" : ", " + Units.count(partial) + " not whole") + ")";
        }
    }

    private FlowFinder(String name, List<Flow> named) {
        this.name = name;
        this.named = named;
    }

    /** Consumes nothing of the input. Fails with a list of the flows if the choice is not certain. */
    static Choice choose(CheckedInput input, @Nullable Protocol protocol, List<Flow> named) {
        if (protocol == Protocol.UDP || (protocol != null && !named.isEmpty())) {
            return new Choice(protocol, named);
        }
        FlowFinder finder = new FlowFinder(input.name(), named);
        finder.read(input);
        return finder.choose(protocol);
    }

    private void read(CheckedInput input) {
        CaptureReader frames = CaptureReader.of(input.capture(), input.content().preview(MOST_BYTES));
        Datagram datagram = new Datagram();
        try {
            while (frames.next()) {
                Datagram.Kind kind = datagram.find(frames);
                if (kind == Datagram.Kind.UNKNOWN_LINK) {
                    remark = "; its link type " + frames.linkType + " is not one that can be read";
                } else if (kind == Datagram.Kind.HEADLESS) {
                    remark = "; its snap length cuts the headers, so capture again with `tcpdump -s 0`";
                } else if (kind != Datagram.Kind.OTHER && count(datagram, kind) == ENOUGH_PACKETS) {
                    return;
                }
            }
        } catch (BadInput e) {
            remark = "; at byte " + frames.position() + " " + e.getMessage();
        } catch (IOException e) {
            if (remark.isEmpty() && input.content().endsBefore(MOST_BYTES)) { // else only the preview has ended
                remark = "; it is cut off in the record at byte " + frames.position() + ", so fetch it again";
            }
        }
    }

    /** Returns how many such packets its flow has had, if that is one to choose from. */
    private int count(Datagram datagram, Datagram.Kind kind) {
        FlowCounts counts = flows.computeIfAbsent(datagram.flow(), FlowCounts::new);
        if (kind != Datagram.Kind.WHOLE) {
            counts.partial++;
            return 0;
        }
        counts.whole++;
        Protocol protocol = Protocol.recognise(datagram.array, datagram.offset, datagram.length);
        int count = protocol == null ? 0 : counts.recognised.merge(protocol, 1, Integer::sum);
        return named.isEmpty() || named.contains(counts.flow) ? count : 0;
    }

    private Choice choose(@Nullable Protocol wanted) {
        if (flows.isEmpty()) {
            throw new Failure(name + ": the capture starts with no UDP packets"
                    + (remark.isEmpty() ? "; if they come later, give --framing and --flow" : remark));
        }
        List<FlowCounts> feeds = flows.values().stream()
                .filter(counts -> named.isEmpty() || named.contains(counts.flow))
                .filter(counts -> wanted == null ? counts.protocol() != null : counts.protocol() == wanted)
                .toList();
        Protocol found = feeds.isEmpty() ? null : feeds.get(0).protocol();
        if (found == null) {
            FlowCounts first = flows.values().iterator().next();
            if (wanted != null && flows.size() == 1 && first.protocol() == null) {
                return new Choice(wanted, List.of(first.flow));
            }
            throw refuse(
                    "no flow" + (named.isEmpty() ? "" : " of --flow") + " is certainly "
                            + (wanted == null ? "iex-tp, moldudp64 or cme-mdp3" : wanted),
                    "give --framing and --flow; --framing udp makes a message of each datagram");
        }
        if (named.isEmpty() ? feeds.size() > 1 : feeds.stream().anyMatch(counts -> counts.protocol() != found)) {
            throw refuse("it holds more than one feed or line", "pick one with --flow, or a feed's A and B with two");
        }
        return new Choice(found, named.isEmpty() ? List.of(feeds.get(0).flow) : named);
    }

    private Failure refuse(String cause, String cure) {
        String list = flows.values().stream()
                .sorted(Comparator.comparing((FlowCounts counts) -> counts.protocol() == null)
                        .thenComparing(counts -> -counts.whole))
                .limit(MOST_LISTED)
                .map(FlowCounts::toString)
                .collect(Collectors.joining(", "));
        String more = flows.size() > MOST_LISTED ? " and " + (flows.size() - MOST_LISTED) + " more" : "";
        return new Failure(name + ": " + cause + "; the capture starts with " + list + more + remark + "; " + cure);
    }
}
