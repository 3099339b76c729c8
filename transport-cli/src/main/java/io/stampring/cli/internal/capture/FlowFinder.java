package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.feed.PacketPlace;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.cli.internal.framing.BadInput;
import io.stampring.cli.internal.framing.CheckedInput;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Units;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The flows at the start of the captures and their protocols, from which it fills in what the options left open. */
final class FlowFinder {
    private static final int MOST_BYTES = CaptureFile.PREVIEW_BYTES;
    /** It ends when one flow, and each with which a file starts, has shown this many packets of a protocol. */
    private static final int ENOUGH_PACKETS = 64;
    /** Of the flows with no known protocol. The others are all listed. */
    private static final int MOST_LISTED = 12;
    /** No format stores a frame with less. */
    private static final int RECORD_HEADER = 16;

    private static final int LINK_ERF = 197;
    private static final Map<Integer, String> TUNNEL_PORTS =
            Map.of(4789, "VXLAN", 6081, "Geneve", 2152, "GTP", 37_008, "TZSP");

    private final String name;
    private final List<Flow> named;
    private final Map<Flow, FlowCounts> flows = new LinkedHashMap<>();
    /** The flow that first brought each packet with messages. */
    private final Map<ByteBuffer, FlowCounts> packets = new HashMap<>();

    private final Map<String, Integer> otherTraffic = new LinkedHashMap<>();
    private final Set<String> remarks = new LinkedHashSet<>();
    private boolean hasEnough;

    /** No flows means all. */
    record Choice(Protocol protocol, List<Flow> flows) {}

    private static final class FlowCounts {
        final Flow flow;
        final Map<Protocol, Integer> recognised = new EnumMap<>(Protocol.class);
        final BitSet files = new BitSet();
        /** Whether it began after another flow had shown enough. */
        final boolean late;
        /** One of the flows that have brought the same packets, the same for all of them. */
        FlowCounts feed = this;

        int whole;
        int partial;

        FlowCounts(Flow flow, boolean late) {
            this.late = late;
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
            String tunnel = TUNNEL_PORTS.get(flow.port());
            String what =
                    protocol != null ? protocol + ", " : tunnel != null ? "the port of " + tunnel + " tunnels, " : "";
            return flow + " (" + what + Units.count(whole + partial, "packet")
                    + (partial == 0 ? "" : ", " + Units.count(partial) + " not whole") + ")";
        }
    }

    private FlowFinder(String name, List<Flow> named) {
        this.name = name;
        this.named = named;
    }

    /** Consumes nothing of the input. Fails with a list of the flows if the choice is not certain. */
    static Choice choose(CaptureSet captures, @Nullable Protocol protocol, List<Flow> named)
            throws IOException, InterruptedException {
        if (protocol == Protocol.UDP || (protocol != null && !named.isEmpty())) {
            return new Choice(protocol, named);
        }
        List<CaptureFile> files = captures.inOrder();
        if (files.isEmpty()) {
            throw new Failure("all the files are empty; check that the capture has been written");
        }
        String more = files.size() == 1 ? "" : " and " + Units.count(files.size() - 1L, "other file");
        FlowFinder finder = new FlowFinder(files.get(0).open().name() + more, named);
        finder.read(captures);
        return finder.choose(protocol);
    }

    private void read(CaptureSet captures) throws IOException, InterruptedException {
        Set<Flow> awaited = new LinkedHashSet<>(named.isEmpty() ? captures.startingFlows() : Set.of());
        Datagram datagram = new Datagram();
        try (FileMerge frames = new FileMerge(captures, true, this::remarkOn)) {
            for (long bytes = 0; bytes < MOST_BYTES && !(hasEnough && awaited.isEmpty()); ) {
                Frame frame = frames.next();
                if (frame == null) {
                    return;
                }
                bytes += RECORD_HEADER + frame.length;
                Datagram.Kind kind = datagram.find(frame);
                if (!kind.hasFlow || kind == Datagram.Kind.TUNNELLED) {
                    remarkOn(frame, kind, datagram);
                } else if (count(datagram, kind, frames.file()) == ENOUGH_PACKETS) {
                    hasEnough = true;
                    awaited.remove(datagram.flow());
                }
            }
        }
    }

    private void remarkOn(CheckedInput input, long position, IOException problem) {
        String which = input.name().equals(name) ? "it" : input.name();
        if (problem instanceof BadInput) {
            remarks.add((which.equals("it") ? "" : "in " + which + " ") + "at byte " + position + " "
                    + problem.getMessage());
        } else if (input.content().endsBefore(MOST_BYTES)) { // else only the preview has ended
            remarks.add(which + " is cut off in the record at byte " + position + ", so fetch it again");
        }
    }

    private void remarkOn(Frame frame, Datagram.Kind kind, Datagram datagram) {
        switch (kind) {
            case OTHER -> otherTraffic.merge(datagram.traffic, 1, Integer::sum);
            case HEADLESS -> remarks.add("its snap length cuts the headers, so capture again with `tcpdump -s 0`");
            case UNKNOWN_LINK ->
                remarks.add("its link type " + frame.linkType + " is not one that can be read"
                        + (frame.linkType == LINK_ERF ? ", but Endace's ERF; export it as Ethernet frames" : ""));
            default -> remarks.add("it has packets " + kind.reason);
        }
    }

    /** Returns how many such packets its flow has had, if that is one to choose from. */
    private int count(Datagram datagram, Datagram.Kind kind, int file) {
        FlowCounts counts = flows.computeIfAbsent(datagram.flow(), flow -> new FlowCounts(flow, hasEnough));
        counts.files.set(file);
        if (kind != Datagram.Kind.WHOLE) {
            counts.partial++;
            return 0;
        }
        counts.whole++;
        Protocol protocol = Protocol.recognise(datagram.array, datagram.offset, datagram.length);
        if (protocol == null) {
            return 0;
        }
        pair(counts, protocol, Arrays.copyOfRange(datagram.array, datagram.offset, datagram.offset + datagram.length));
        int count = counts.recognised.merge(protocol, 1, Integer::sum);
        return named.isEmpty() || named.contains(counts.flow) ? count : 0;
    }

    /** Flows that bring the same packet are lines of one feed. Heartbeats of different feeds can be alike. */
    private void pair(FlowCounts counts, Protocol protocol, byte[] payload) {
        PacketPlace packet = new PacketPlace(protocol);
        if (packet.read(payload, 0, payload.length) && !packet.isHeartbeat()) {
            FlowCounts first = packets.putIfAbsent(ByteBuffer.wrap(payload), counts);
            if (first != null && !first.feed.equals(counts.feed)) {
                FlowCounts feed = first.feed;
                linesOf(counts).forEach(line -> line.feed = feed);
            }
        }
    }

    private List<FlowCounts> linesOf(FlowCounts counts) {
        return flows.values().stream()
                .filter(line -> line.feed.equals(counts.feed))
                .toList();
    }

    /** Whether they are lines of one feed that were captured into files of their own, all of which have been named. */
    private static boolean areLinesApart(List<FlowCounts> lines) {
        BitSet files = new BitSet();
        for (FlowCounts line : lines) {
            if (!line.feed.equals(lines.get(0).feed) || files.intersects(line.files)) {
                return false;
            }
            files.or(line.files);
        }
        return true;
    }

    private Choice choose(@Nullable Protocol wanted) {
        if (flows.isEmpty()) {
            throw refuseWithoutUdp();
        }
        List<FlowCounts> feeds = flows.values().stream()
                .filter(counts -> named.isEmpty() || named.contains(counts.flow))
                .filter(counts -> wanted == null ? counts.protocol() != null : counts.protocol() == wanted)
                .filter(counts -> !counts.late || (!counts.feed.late && !counts.files.intersects(counts.feed.files)))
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
        if (named.isEmpty() ? !areLinesApart(feeds) : feeds.stream().anyMatch(counts -> counts.protocol() != found)) {
            throw refuse("it holds more than one feed or line", "pick one with --flow, or a feed's A and B with two");
        }
        return new Choice(
                found,
                named.isEmpty() ? feeds.stream().map(counts -> counts.flow).toList() : named);
    }

    private Failure refuseWithoutUdp() {
        String traffic = otherTraffic.entrySet().stream()
                .map(entry -> entry.getKey() + " (" + Units.count(entry.getValue(), "packet") + ")")
                .collect(Collectors.joining(", "));
        if (otherTraffic.containsKey("TCP")) {
            remarks.add("TCP streams are not joined, so take one out with tcpflow and give its --framing");
        }
        if (remarks.isEmpty()) {
            remarks.add("if they come later, give --framing and --flow");
        }
        return new Failure(name + ": the capture starts with no UDP packets"
                + (traffic.isEmpty() ? "" : ", only " + traffic) + remarks());
    }

    private Failure refuse(String cause, String cure) {
        List<FlowCounts> all = flows.values().stream()
                .sorted(Comparator.comparing((FlowCounts counts) -> counts.protocol() == null)
                        .thenComparing(counts -> -counts.whole))
                .toList();
        List<FlowCounts> known =
                all.stream().filter(counts -> counts.protocol() != null).toList();
        int listed = Math.min(all.size(), known.size() + MOST_LISTED);
        String list = all.stream().limit(listed).map(FlowCounts::toString).collect(Collectors.joining(", "));
        String more = listed == all.size()
                ? ""
                : " and " + Units.count((long) all.size() - listed, "smaller flow") + " of no known protocol";
        known.stream()
                .collect(Collectors.groupingBy(counts -> counts.feed, LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .filter(lines -> lines.size() > 1)
                .map(lines -> lines.stream().map(line -> "--flow " + line.flow).collect(Collectors.joining(" ")))
                .forEach(lines -> remarks.add(lines + " are lines of one feed"));
        if (otherTraffic.containsKey("TCP") && known.isEmpty()) {
            remarks.add("it also holds TCP, which is not read");
        }
        return new Failure(name + ": " + cause + "; the capture starts with " + list + more + remarks() + "; " + cure);
    }

    private String remarks() {
        return remarks.stream().map(remark -> "; " + remark).collect(Collectors.joining());
    }
}
