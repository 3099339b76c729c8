package io.stampring.cli.internal.capture;

import static io.stampring.cli.internal.capture.Captures.MACS;
import static io.stampring.cli.internal.capture.Captures.SECONDS;
import static io.stampring.cli.internal.capture.Captures.block;
import static io.stampring.cli.internal.capture.Captures.describeInterface;
import static io.stampring.cli.internal.capture.Captures.ethernet;
import static io.stampring.cli.internal.capture.Captures.hex;
import static io.stampring.cli.internal.capture.Captures.ipv4;
import static io.stampring.cli.internal.capture.Captures.ipv6;
import static io.stampring.cli.internal.capture.Captures.join;
import static io.stampring.cli.internal.capture.Captures.packet;
import static io.stampring.cli.internal.capture.Captures.pcap;
import static io.stampring.cli.internal.capture.Captures.pcapHeader;
import static io.stampring.cli.internal.capture.Captures.record;
import static io.stampring.cli.internal.capture.Captures.section;
import static io.stampring.cli.internal.capture.Captures.udp;
import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.cli.internal.framing.BadInput;
import io.stampring.cli.internal.framing.Lookahead;
import io.stampring.cli.internal.framing.Signature;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CaptureReaderTest {
    private static final byte[] HI = udp(5000, hex("6869"));
    private static final byte[] V4 = ipv4(17, 0, 0, HI);
    private static final byte[] V6 = ipv6(0, join(hex("2c00000000000000 1100000000000000"), HI));
    private static final byte[] FRAME = ethernet(5000, hex("6869"));
    private static final String HI_V4 = "239.1.1.1:5000 hi";
    private static final String HI_V6 = "[ff05:0:0:0:0:0:0:1]:5000 hi";
    private static final long NANOS = SECONDS * 1_000_000_000;

    private final List<Long> times = new ArrayList<>();

    @Test
    void pcapIsReadInBothByteOrdersAndResolutionsAlsoWhenJoined() throws IOException {
        byte[] file = {};
        for (ByteOrder order : List.of(LITTLE_ENDIAN, BIG_ENDIAN)) {
            for (int magic : List.of(0xA1B2C3D4, 0xA1B23C4D)) {
                file = join(file, pcapHeader(order, magic, 0x2400_0001), record(order, 7, FRAME, FRAME.length));
            }
        }
        assertThat(read(file)).containsExactly(HI_V4, HI_V4, HI_V4, HI_V4);
        assertThat(times).containsExactly(NANOS + 7000, NANOS + 7, NANOS + 7000, NANOS + 7);
    }

    @Test
    void pcapngFollowsItsSectionsInterfacesAndClocks() throws IOException {
        assertThat(read(pcapng())).containsExactly(HI_V4, HI_V6, HI_V4, HI_V4, HI_V4, HI_V4, HI_V4);
        assertThat(times)
                .containsExactly(
                        NANOS + 5000,
                        NANOS + 1,
                        NANOS + 1_500_000_000,
                        NANOS + 1_500_000_000,
                        NANOS + 2,
                        NANOS + 250_000_000,
                        NANOS + 500_000_000);
    }

    @ParameterizedTest
    @CsvSource({
        "1, " + MACS + "TYPE",
        "1, " + MACS + "88a8 0001 8100 0002 TYPE",
        "1, " + MACS + "d28b 0001 0010 0102030405060708 TYPE",
        "1, " + MACS + "d28b 0001 0120 010203040506 8100 0002 TYPE",
        "1, " + MACS + "8926 00000000 TYPE",
        "1, " + MACS + "893f 000000000000 TYPE",
        "1, " + MACS + "88e7 00000001 " + MACS + "TYPE",
        "1, " + MACS + "8100 0002 0040 aaaa03 000000 TYPE",
        "1, " + MACS + "8847 00001040 00002140",
        "1, " + MACS + "8864 1100 0001 0040 0021",
        "113, 0002 0001 0006 0200000000010000 TYPE",
        "113, 0002 0001 0006 0200000000010000 8100 0002 TYPE",
        "276, TYPE 0000 00000002 0001 02 06 0200000000010000",
        "0, FAMILY 000000",
        "108, 000000 FAMILY",
        "101, ''"
    })
    void everyLinkCarriesBothVersionsOfIpAndPaddingIsLeftOut(int linkType, String link) throws IOException {
        byte[] four = join(hex(link.replace("TYPE", "0800").replace("FAMILY", "02")), ipv4(17, 0, 3, HI), new byte[9]);
        byte[] six = join(hex(link.replace("TYPE", "86dd").replace("FAMILY", "1e")), V6, new byte[4]);
        byte[] file = join(
                pcapHeader(BIG_ENDIAN, 0xA1B2C3D4, linkType),
                record(BIG_ENDIAN, 0, four, four.length),
                record(BIG_ENDIAN, 0, six, six.length));
        assertThat(read(file)).containsExactly(HI_V4, HI_V6);
    }

    @Test
    void fragmentsAndOtherTrafficAreNeverTakenForDatagrams() throws IOException {
        byte[] ip = hex(MACS + "0800");
        byte[] file = pcap(
                join(hex(MACS + "0806"), V4),
                join(ip, ipv4(6, 0, 0, HI)),
                join(ip, ipv4(17, 0x2000, 0, HI)),
                join(ip, ipv4(17, 0x0001, 0, HI)),
                join(ip, ipv6(44, join(hex("1100000100000000"), HI))),
                join(ip, ipv6(44, join(hex("1100000800000000"), HI))),
                join(ip, ipv4(17, 0, 0, Arrays.copyOf(HI, 9)), new byte[20]));
        assertThat(read(file)).containsExactly("OTHER", "OTHER", "FRAGMENT", "OTHER", "FRAGMENT", "OTHER", "MALFORMED");
    }

    @Test
    void anIpLengthOfZeroAndAnAuthenticationHeaderHideNothing() throws IOException {
        byte[] unsized = V4.clone();
        unsized[3] = 0;
        byte[] signed = ipv4(51, 0, 0, join(hex("1101 0000 00000001 00000001"), HI));
        assertThat(read(pcap(join(hex(MACS + "0800"), unsized), join(hex(MACS + "0800"), signed))))
                .containsExactly(HI_V4, HI_V4);
    }

    @ParameterizedTest
    @CsvSource({
        "4, ''",
        "47, 0000 0800",
        "47, 2000 6558 00000001" + MACS + "0800",
        "47, 0000 88be" + MACS + "0800",
        "47, 1000 88be 00000001 1000000100000000" + MACS + "0800",
        "47, 1000 22eb 00000001 200000010000000000000001 0000000000000000" + MACS + "0800"
    })
    void udpInATunnelIsToldFromOtherTraffic(int protocol, String header) throws IOException {
        byte[] udp = join(hex(MACS + "0800"), ipv4(protocol, 0, 0, join(hex(header), V4)));
        byte[] tcp = join(hex(MACS + "0800"), ipv4(protocol, 0, 0, join(hex(header), ipv4(6, 0, 0, HI))));
        assertThat(read(pcap(udp, tcp))).containsExactly("TUNNELLED", "OTHER");
    }

    @Test
    void aFrameCutAtAnySnapLengthIsReported() throws IOException {
        for (int snap = 0; snap < FRAME.length; snap++) {
            assertThat(read(join(pcap(), record(LITTLE_ENDIAN, 0, FRAME, snap))))
                    .containsExactly(snap < 38 ? "HEADLESS" : "SNAPPED");
        }
    }

    @Test
    void aCutCaptureGivesItsWholePacketsFirstAndAHugeRecordIsRefused() {
        byte[] file = pcap(FRAME, FRAME);
        for (int cut = 1; cut < 16 + FRAME.length; cut++) {
            byte[] start = Arrays.copyOf(file, file.length - cut);
            assertThatThrownBy(() -> read(start)).isInstanceOf(EOFException.class);
            assertThat(times).hasSize(cut);
        }
        assertThatThrownBy(() -> read(join(pcap(), hex("00000000 00000000 ffffffff ffffffff"))))
                .hasMessageContaining("16 MiB");
        assertThatThrownBy(() -> read(join(section(BIG_ENDIAN), hex("00000006 7ffffff0 00000000"))))
                .hasMessageContaining("16 MiB");
    }

    @Test
    void aMutatedCaptureIsReadOrRefusedAndNoPayloadLeavesItsFrame() throws IOException {
        Random random = new Random(1);
        List<byte[]> seeds = List.of(pcapng(), pcap(FRAME, join(hex(MACS + "8100 0001 86dd"), V6), FRAME));
        int refused = 0;
        for (int run = 0; run < 20_000; run++) {
            byte[] file = seeds.get(run % 2).clone();
            for (int changes = 1 + random.nextInt(4); changes > 0; changes--) {
                file[4 + random.nextInt(file.length - 4)] = (byte) (random.nextInt(256) >> random.nextInt(8));
            }
            try {
                read(file);
            } catch (BadInput | EOFException e) {
                refused++;
            }
        }
        assertThat(refused).isBetween(1000, 19_000);
    }

    @Test
    void aFlowIsALiteralAddressAndAPort() {
        assertThat(Flow.parse("239.1.1.1:5000")).hasToString("239.1.1.1:5000");
        assertThat(Flow.parse("[ff05::1]:5")).isEqualTo(new Flow(0xFF05L << 48, 1, 5));
        for (String text : List.of("5000", "feed:5000", "1.2.3.256:1", "1.2.3.4:65536", "[:::::]:1")) {
            assertThatThrownBy(() -> Flow.parse(text)).hasMessageContaining("--flow takes");
        }
    }

    private static byte[] pcapng() {
        return join(
                section(LITTLE_ENDIAN),
                block(LITTLE_ENDIAN, 1, hex("0100 0000 00000000")),
                describeInterface(LITTLE_ENDIAN, 101, 9, 0),
                block(LITTLE_ENDIAN, 0xBAD, new byte[5]),
                packet(LITTLE_ENDIAN, 0, SECONDS * 1_000_000 + 5, FRAME),
                packet(LITTLE_ENDIAN, 1, NANOS + 1, V6),
                section(BIG_ENDIAN),
                describeInterface(BIG_ENDIAN, 228, 0x80 | 10, SECONDS),
                describeInterface(BIG_ENDIAN, 1, 12, SECONDS),
                describeInterface(BIG_ENDIAN, 1, 0x80 | 40, SECONDS),
                packet(BIG_ENDIAN, 0, 1536, V4),
                block(BIG_ENDIAN, 3, join(hex("0000001e"), V4)),
                packet(BIG_ENDIAN, 1, 2999, FRAME),
                packet(BIG_ENDIAN, 2, 1L << 38, FRAME),
                block(BIG_ENDIAN, 2, join(hex("0000 0007 00000000 00000200 0000001e 0000001e"), V4)));
    }

    private List<String> read(byte[] file) throws IOException {
        Lookahead input = new Lookahead(new ByteArrayInputStream(file));
        CaptureReader frames = CaptureReader.of(Signature.of(input), input);
        Datagram datagram = new Datagram();
        List<String> found = new ArrayList<>();
        while (frames.next()) {
            times.add(frames.time);
            Datagram.Kind kind = datagram.find(frames);
            if (kind == Datagram.Kind.WHOLE) {
                assertThat(datagram.offset + datagram.length).isBetween(frames.offset, frames.offset + frames.length);
                found.add(datagram.flow() + " "
                        + new String(datagram.array, datagram.offset, datagram.length, ISO_8859_1));
            } else {
                found.add(kind.name());
            }
        }
        return found;
    }
}
