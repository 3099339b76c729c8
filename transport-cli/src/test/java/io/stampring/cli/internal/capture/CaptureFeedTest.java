package io.stampring.cli.internal.capture;

import static io.stampring.cli.internal.capture.Captures.MACS;
import static io.stampring.cli.internal.capture.Captures.SECONDS;
import static io.stampring.cli.internal.capture.Captures.describeInterface;
import static io.stampring.cli.internal.capture.Captures.ethernet;
import static io.stampring.cli.internal.capture.Captures.flaggedPacket;
import static io.stampring.cli.internal.capture.Captures.hex;
import static io.stampring.cli.internal.capture.Captures.ipv4;
import static io.stampring.cli.internal.capture.Captures.join;
import static io.stampring.cli.internal.capture.Captures.mold;
import static io.stampring.cli.internal.capture.Captures.packet;
import static io.stampring.cli.internal.capture.Captures.pcap;
import static io.stampring.cli.internal.capture.Captures.section;
import static io.stampring.cli.internal.capture.Captures.udp;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.cli.internal.capture.Datagram.Kind;
import io.stampring.cli.internal.feed.LineCounts;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.cli.internal.framing.CheckedInput;
import io.stampring.cli.internal.framing.Lookahead;
import io.stampring.cli.internal.framing.Signature;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Sets of captures into a ring. Message n is the text of n, and line B is on the port after line A's. */
class CaptureFeedTest {
    private static final int A = 5000;
    private static final int B = 5001;
    private static final List<Flow> BOTH = List.of(Flow.parse("239.1.1.1:" + A), Flow.parse("239.1.1.1:" + B));
    private static final byte[] ETHERNET = describeInterface(LITTLE_ENDIAN, 1, 3, SECONDS);
    private static final byte[] START = join(section(LITTLE_ENDIAN), ETHERNET);
    private static final int CRC_ERROR = 1 << 24;

    @TempDir
    Path directory;

    private int names;
    private int open;
    private int mostOpen;

    private record Load(int exit, List<String> messages, List<LineCounts> lines, Map<Kind, Long> unread) {
        void isWholeUpTo(int last) {
            assertThat(messages)
                    .isEqualTo(
                            IntStream.rangeClosed(1, last).mapToObj(n -> "" + n).toList());
            assertThat(exit).isZero();
        }
    }

    @Test
    void rotatedFilesOfTwoLinesAreMergedInAnyOrderWithOnlyOverlappingOnesOpen() throws Exception {
        List<byte[]> files = new ArrayList<>(List.of(START));
        for (int first = 1; first < 1000; first += 10) {
            files.add(line(A, first, first + 10, n -> n % 7 != 0, n -> n * 30L));
            files.add(line(B, first, first + 10, n -> n % 7 != 3, n -> n * 30L + 1));
        }
        Collections.shuffle(files, new Random(1));
        load(null, List.of(), files).isWholeUpTo(1000);
        assertThat(mostOpen).isEqualTo(2);
        assertThat(open).isZero();
    }

    @Test
    void aLineWhoseFileStartsLateIsStillTaken() throws Exception {
        byte[] a = line(A, 1, 501, n -> n != 400, n -> n);
        load(null, List.of(), List.of(a, line(B, 300, 501, n -> true, n -> n))).isWholeUpTo(500);
    }

    @Test
    void theSameFileTwiceGivesRepeats() throws Exception {
        byte[] file = line(A, 1, 301, n -> true, n -> n < 200 ? n * 10L : n * 10L - 1500);
        Load load = load(null, List.of(), List.of(file, file));
        load.isWholeUpTo(300);
        assertThat(load.lines.get(0).repeats).isEqualTo(300);
    }

    @Test
    void aClockThatStepsBackInARotatedSetLosesNothing() throws Exception {
        for (long step : List.of(500L, 5000L)) {
            IntToLongFunction clock = n -> 10_000 + n * 10L - (n < 190 ? 0 : step);
            List<byte[]> files = IntStream.of(1, 101, 201, 301)
                    .mapToObj(first -> line(A, first, first + 100, n -> true, clock))
                    .toList();
            load(null, List.of(), files).isWholeUpTo(400);
        }
    }

    @Test
    void linesInTwoFilesFillEachOthersHolesAcrossAStepOfTheClock() throws Exception {
        IntToLongFunction clock = n -> n * 5L - (n < 200 ? 0 : 700);
        byte[] a = line(A, 1, 401, n -> n % 7 != 0, clock);
        load(null, List.of(), List.of(a, line(B, 1, 401, n -> n % 7 != 3, clock)))
                .isWholeUpTo(400);
    }

    @Test
    void interfacesWrittenInBatchesGiveNoGapsEvenBesideASilentOne() throws Exception {
        for (byte[] silent : List.of(new byte[0], ETHERNET)) {
            ByteArrayOutputStream file = new ByteArrayOutputStream();
            file.writeBytes(join(START, ETHERNET, silent));
            for (int batch = 0; batch < 3000; batch += 125) {
                for (int i = 0; i < 250; i++) {
                    int line = i / 125;
                    int n = batch + i % 125 + 1;
                    if (n % 10 != 3 + line) {
                        file.writeBytes(packet(LITTLE_ENDIAN, line, n * 2L, frame(A + line, n)));
                    }
                }
            }
            load(null, BOTH, List.of(file.toByteArray())).isWholeUpTo(3000);
        }
    }

    @Test
    void framesWaitForASilentInterfaceOnlyWithinTheBoundOnMemory() throws IOException {
        byte[] block = packet(LITTLE_ENDIAN, 0, 0, new byte[1 << 20]);
        ByteArrayInputStream input = new ByteArrayInputStream(
                join(START, ETHERNET, join(Collections.nCopies(70, block).toArray(byte[][]::new))));
        assertThat(new InterfaceMerge(new PcapngReader(input)).next()).isNotNull();
        assertThat(input.available()).isGreaterThan(5 << 20);
    }

    @Test
    void everyFrameEndsInItsOneCounterAndAnyThatMayBeOfTheFeedGivesThree() throws Exception {
        List<Kind> kinds = List.of(Kind.values()).subList(1, Kind.values().length);
        for (int seed = 0; seed < 100; seed++) {
            Random random = new Random(seed);
            Map<Kind, Long> expected = new EnumMap<>(Kind.class);
            byte[] start = join(START, describeInterface(LITTLE_ENDIAN, 147, 3, SECONDS));
            byte[][] files = {start, start, start};
            for (int n = 1; n <= 40; n++) {
                int file = random.nextInt(files.length);
                if (random.nextInt(4) == 0) {
                    Kind kind = random.nextBoolean() ? Kind.OTHER : kinds.get(seed % kinds.size());
                    files[file] = join(files[file], unreadable(kind, n, random));
                    expected.merge(kind, 1L, Long::sum);
                }
                files[file] = join(files[file], flaggedPacket(0, n, frame(B, n), frame(B, n).length, 1));
            }
            Load load = load(Protocol.MOLDUDP64, BOTH, List.of(files));
            assertThat(load.unread).as("seed %d", seed).isEqualTo(expected);
            assertThat(load.lines).extracting(line -> line.packets).containsExactly(0L, 40L);
            assertThat(load.lines.get(1).published).isEqualTo(40);
            assertThat(load.lines.get(1).gaps)
                    .as("seed %d, in time order", seed)
                    .isZero();
            assertThat(load.messages).hasSize(40).doesNotContain("bad");
            expected.remove(Kind.OTHER);
            assertThat(load.exit).as("seed %d", seed).isEqualTo(expected.isEmpty() ? 0 : 3);
        }
    }

    @Test
    void aRefusalListsEveryFeedWithItsLinesAndCountsTheFlowsThatItLeavesOut() {
        byte[] file = pcap(IntStream.range(0, 45)
                .mapToObj(i -> i < 30 ? frame(A + i, 1 + i / 2) : ethernet(i, new byte[1]))
                .toArray(byte[][]::new));
        assertThatThrownBy(() -> load(null, List.of(), List.of(file)))
                .hasMessageContainingAll(
                        "239.1.1.1:5029 (moldudp64, 1 packet)",
                        "and 3 smaller flows of no known protocol",
                        "; --flow 239.1.1.1:5028 --flow 239.1.1.1:5029 are lines of one feed");
    }

    @Test
    void aCaptureOfTcpOrOfATunnelIsRefusedWithThatCause() {
        assertThatThrownBy(() -> load(null, List.of(), List.of(pcap(ip(6, 0, new byte[20])))))
                .hasMessageContaining("only TCP (1 packet)");
        assertThatThrownBy(() -> load(null, List.of(), List.of(pcap(ip(47, 0, join(hex("000088be"), frame(A, 1)))))))
                .hasMessageContaining("ERSPAN");
    }

    /** A frame that, if it were taken, would put a wrong message n into the ring. */
    private static byte[] unreadable(Kind kind, int n, Random random) {
        byte[] udp = udp(A, mold(n, "bad"));
        byte[] sound = ip(17, 0, udp);
        return switch (kind) {
            case SNAPPED -> flaggedPacket(0, n, sound, 50, 0);
            case HEADLESS -> flaggedPacket(0, n, sound, random.nextInt(38), 0);
            case CORRUPT -> flaggedPacket(0, n, sound, sound.length, CRC_ERROR);
            case UNKNOWN_LINK -> packet(LITTLE_ENDIAN, 1, n, sound);
            case FRAGMENT -> packet(LITTLE_ENDIAN, 0, n, ip(17, 0x2000, udp));
            case LATER_FRAGMENT -> packet(LITTLE_ENDIAN, 0, n, ip(17, 1, udp));
            case MALFORMED -> packet(LITTLE_ENDIAN, 0, n, ip(17, 0, hex("0009 1388 0100 0000")));
            case TUNNELLED -> packet(LITTLE_ENDIAN, 0, n, ip(47, 0, join(hex("000088be"), sound)));
            case BROKEN -> packet(LITTLE_ENDIAN, 0, n, hex(MACS + "0800 45"));
            case OTHER, WHOLE -> packet(LITTLE_ENDIAN, 0, n, random.nextBoolean() ? ip(6, 0, udp) : frame(53, n));
        };
    }

    private static byte[] ip(int protocol, int fragment, byte[] content) {
        return join(hex(MACS + "0800"), ipv4(protocol, fragment, 0, content));
    }

    private static byte[] frame(int port, int n) {
        return ethernet(port, mold(n, "" + n));
    }

    private static byte[] line(int port, int first, int end, IntPredicate arrives, IntToLongFunction millis) {
        return join(
                START,
                join(IntStream.range(first, end)
                        .filter(arrives)
                        .mapToObj(n -> packet(LITTLE_ENDIAN, 0, millis.applyAsLong(n), frame(port, n)))
                        .toArray(byte[][]::new)));
    }

    private Load load(@Nullable Protocol protocol, List<Flow> flows, List<byte[]> files) throws Exception {
        var options =
                new CaptureFeed.Options(protocol, flows, Double.POSITIVE_INFINITY, Duration.ofMillis(50), null, false);
        Path ring = directory.resolve(names++ + ".ring");
        try (CaptureSet set = new CaptureSet(this::openCounted);
                Publisher publisher = Publisher.open(ring, RingConfig.defaults().slots(4096))) {
            for (byte[] file : files) {
                set.add(Files.write(directory.resolve(names++ + ".cap"), file).toString());
            }
            try (CaptureFeed feed = new CaptureFeed(options, set, publisher)) {
                feed.publish();
                int exit = feed.finish();
                Map<Kind, Long> unread = new EnumMap<>(Kind.class);
                List.of(Kind.values()).forEach(kind -> unread.put(kind, feed.unread(kind)));
                unread.values().removeIf(count -> count == 0);
                return new Load(exit, read(ring, publisher.nextSequence()), feed.lines(), unread);
            }
        }
    }

    private CheckedInput openCounted(String file) throws IOException {
        mostOpen = Math.max(mostOpen, ++open);
        Lookahead content = new Lookahead(new ByteArrayInputStream(Files.readAllBytes(Path.of(file))) {
            @Override
            public void close() {
                open--;
            }
        });
        return new CheckedInput(file, content, Signature.of(content));
    }

    private static List<String> read(Path ring, long end) {
        List<String> messages = new ArrayList<>();
        try (Subscriber subscriber =
                Subscriber.open(ring, SubscriberOptions.lossy().fromOldest().onGap((first, count) -> {}))) {
            while (subscriber.position() < end) {
                subscriber.poll(
                        (sequence, type, message) ->
                                messages.add(message.getStringWithoutLengthAscii(0, message.capacity())),
                        1000);
            }
        }
        return messages;
    }
}
