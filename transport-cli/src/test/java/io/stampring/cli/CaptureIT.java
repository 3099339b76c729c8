package io.stampring.cli;

import static io.stampring.cli.internal.capture.Captures.ethernet;
import static io.stampring.cli.internal.capture.Captures.join;
import static io.stampring.cli.internal.capture.Captures.mold;
import static io.stampring.cli.internal.capture.Captures.pcap;
import static io.stampring.cli.internal.capture.Captures.record;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.cli.internal.capture.Captures;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Sandbox;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Captures and exchanges' files into {@code publish}. */
class CaptureIT {
    private static final byte[] STRAY = ethernet(53, "stray".getBytes(UTF_8));

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @SuppressWarnings("ArrayRecordComponent") // never compared
    private record Message(long sequence, int type, long time, byte[] bytes) {
        @Override
        public String toString() {
            return sequence + " " + type + " " + new String(bytes, UTF_8);
        }
    }

    @Test
    void aFeedIsFoundAmongOtherTrafficAndGoesOnThroughFilesAndStdinWithItsTimes() throws IOException {
        write("1", pcap(STRAY, ethernet(5000, mold(1, "Aa", "Bb"))));
        write("2", pcap(ethernet(5000, mold(2, "Bb")), STRAY, ethernet(5000, mold(3, "Cc"))));

        Child child = cli.shell("gzip < 2 | stampring publish q 1 - --timestamps --speed 100");

        assertThat(child.expectExit(0).err()).isEmpty();
        assertThat(read("q")).hasToString("[0 65 Aa, 1 66 Bb, 2 67 Cc]");
        assertThat(read("q").get(2).time).isEqualTo(1_500_000_000_200_000_000L);
    }

    @Test
    void emptyFilesAndAnEmptyPipeAmongCapturesDoNoHarm() throws IOException {
        write("quiet", pcap());
        write("open", new byte[0]);
        write("busy", pcap(ethernet(5000, mold(1, "Aa"))));
        Child child = cli.shell("""
                set -e
                stampring publish q open quiet - busy < /dev/null
                cat busy | stampring publish r open -
                stampring publish s open quiet busy open --framing moldudp64""");
        assertThat(child.expectExit(0).err()).isEmpty();
        assertThat(List.of(read("q"), read("r"), read("s"))).hasToString("[[0 65 Aa], [0 65 Aa], [0 65 Aa]]");
    }

    @Test
    void anErfFileIsRefusedAsWhatItIs() throws IOException {
        byte[] erf = join(Captures.hex("00000000 00f15365 0204 0041 0000 002f 0000"), STRAY);
        assertThat(cli.refused(1, "publish q", write("erf", join(erf, erf)))).contains("ERF", "editcap");
    }

    @Test
    void speedHoldsEachPacketBackByItsCaptureTime() throws IOException {
        Path file = write("slow", pcap(ethernet(5000, mold(1, "Aa")), STRAY, ethernet(5000, mold(2, "Bb"))));
        long start = System.nanoTime();

        cli.run("publish q --speed 0.05", file); // the feed's two packets are 200 ms apart

        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofSeconds(4));
        assertThat(read("q")).hasToString("[0 65 Aa, 1 66 Bb]");
    }

    @Test
    void underSpeedAHeldPacketDoesNotWaitForTheNextOne() throws IOException {
        byte[] later = ethernet(5000, mold(8, "Bb"));
        byte[] anHourLater = record(LITTLE_ENDIAN, 0, later, later.length);
        ByteBuffer.wrap(anHourLater).order(LITTLE_ENDIAN).putInt(0, (int) Captures.SECONDS + 3600);
        Path file = write("quiet", join(pcap(ethernet(5000, mold(7, "Aa"))), anHourLater));

        cli.start("publish q --speed 1", file);

        Await.until(
                "the first message is published",
                () -> Files.exists(cli.ring("q")) && Ring.inspect(cli.ring("q")).published() > 0);
        assertThat(read("q")).hasToString("[0 65 Aa]");
    }

    @Test
    void aFileThatIsCutOffBeforeItsFirstMessageSaysSo() throws IOException {
        assertThat(cli.refused(1, "publish q", write("cut", Arrays.copyOf(pcap(STRAY), 50))))
                .contains("cut off in the record at byte 24");
        assertThat(cli.refused(1, "publish q", write("empty.gz", new byte[0]))).contains("gzip data is cut off");
    }

    @Test
    void twoLinesMustBeNamedAndThenFillEachOthersHoles() throws IOException {
        Path file = write(
                "ab",
                pcap(ethernet(5000, mold(1, "Aa")), ethernet(5001, mold(2, "Bb")), ethernet(5000, mold(3, "Cc"))));

        assertThat(cli.refused(1, "publish q", file))
                .contains("239.1.1.1:5000 (moldudp64, 2 packets)", "239.1.1.1:5001 (moldudp64, 1 packet)", "--flow");
        assertThat(cli.ring("q")).doesNotExist();

        cli.run("publish q --flow 239.1.1.1:5000 --flow 239.1.1.1:5001", file);
        assertThat(read("q")).hasToString("[0 65 Aa, 1 66 Bb, 2 67 Cc]");
    }

    @Test
    void aSnappedDatagramIsAGapAndACutCaptureEndsWithThree() throws IOException {
        byte[] whole = record(LITTLE_ENDIAN, 0, STRAY, STRAY.length);
        Path file =
                write("cut", join(pcap(STRAY), record(LITTLE_ENDIAN, 0, STRAY, 44), whole, Arrays.copyOf(whole, 20)));

        assertThat(cli.start("publish q --framing udp --type 7", file)
                        .expectExit(3)
                        .err())
                .contains("cut off in the record at byte 210", "1 packet cut by the snap length");
        assertThat(read("q")).hasToString("[0 7 stray, 2 7 stray]");
    }

    @Test
    void aBadFileAmongSeveralStopsItBeforeAnythingIsPublished() throws IOException {
        Path text = write("a.txt", "a\nb\n".getBytes(UTF_8));
        Path binary = write("b.bin", new byte[] {2, 0, 'h', 'i'});

        assertThat(cli.refused(1, "publish q", text, binary)).contains("b.bin", "--framing u16le");
        assertThat(cli.ring("q")).doesNotExist();

        cli.run("publish q --framing whole", text, binary);
        assertThat(read("q")).hasToString("[0 0 a\nb\n, 1 0 \2\0hi]");
    }

    @Test
    void theBuiltCommandUnpacksEveryFormatFromStdin() {
        Child child = cli.shell("""
                for z in gzip zstd xz bzip2; do
                  command -v $z > /dev/null || z=cat
                  n=$((n + 1)); echo text | $z > packed.$n
                done
                stampring publish q - packed.[134] < packed.2""");
        assertThat(child.expectExit(0).err()).isEmpty();
        assertThat(read("q")).hasToString("[0 0 text, 1 0 text, 2 0 text, 3 0 text]");
    }

    @Test
    void aForgottenRingIsAskedAboutAndAPipeStillWorks() throws IOException {
        write("ticks.csv", "a\n".getBytes(UTF_8));

        assertThat(cli.onTerminal("stampring publish ticks.csv").expectExit(2).out())
                .contains("stampring publish RING ticks.csv");
        assertThat(cli.ring("ticks.csv")).doesNotExist();

        assertThat(cli.shell("echo b | stampring publish ticks.csv")
                        .expectExit(0)
                        .err())
                .contains("stampring publish RING ticks.csv");
        assertThat(read("ticks.csv")).hasToString("[0 0 b]");
    }

    @Test
    void iexsCaptureGivesItsMessagesThroughElevenRestarts() throws NoSuchAlgorithmException {
        Child child = cli.start("publish q --slots 512k", MarketData.file("iex-deep.pcap.gz"));

        assertThat(child.expectExit(3).err()).contains("byte 22,195,748", "121,314 packets", "no gaps");
        assertThat(child.err().lines().filter(line -> line.contains("again"))).hasSize(11);
        List<Message> messages = read("q");
        assertThat(Ring.inspect(cli.ring("q")).published()).isEqualTo(MarketData.FEED_MESSAGES);
        assertThat(messages.stream().filter(m -> m.type == 'T').count()).isEqualTo(83_343);
        assertThat(sha256(messages, LITTLE_ENDIAN)).isEqualTo(MarketData.FEED_SHA256);
    }

    @Test
    void nasdaqsItchFileGivesItsMessagesThoughItsLengthsAreZero() throws NoSuchAlgorithmException {
        cli.run("publish q --framing itch", MarketData.file("nasdaq-itch50.gz"));

        List<Message> messages = read("q");
        assertThat(messages).hasSize(12_012).filteredOn(m -> m.type == 'A').hasSize(4997);
        assertThat(sha256(messages, ByteOrder.BIG_ENDIAN))
                .isEqualTo("d0100aa76331f03c312ccd808259ed08c3471cde50937056252bfcc8cc99173d");
    }

    @Test
    void nasdaqsCaptureGivesItsGap() {
        cli.start("publish q", MarketData.file("nasdaq-moldudp64.pcap")).expectExit(3);

        assertThat(Ring.inspect(cli.ring("q")).published()).isEqualTo(1 + 4_244_620 + 38);
        assertThat(read("q").stream().filter(m -> m.sequence > 4_244_620)).hasSize(38);
    }

    @Test
    void cmesCaptureGivesItsTemplates() {
        cli.run("publish q", MarketData.file("cme-mdp3.pcap"));

        assertThat(read("q")).extracting(Message::type).containsExactly(37, 46, 46, 48, 37, 46, 46);
    }

    private Path write(String name, byte[] bytes) throws IOException {
        return Files.write(sandbox.file(name), bytes);
    }

    private List<Message> read(String topic) {
        List<Message> messages = new ArrayList<>();
        MessageHandler keep = (sequence, type, message) -> {
            byte[] bytes = new byte[message.capacity()];
            message.getBytes(0, bytes);
            messages.add(new Message(sequence, type, MessageHandler.timeOf(message), bytes));
        };
        long end = Ring.inspect(cli.ring(topic)).published();
        try (Subscriber subscriber = Subscriber.open(
                cli.ring(topic), SubscriberOptions.lossy().fromOldest().onGap((first, count) -> {}))) {
            while (subscriber.position() < end) {
                subscriber.poll(keep, 1000);
            }
        }
        return messages;
    }

    private static String sha256(List<Message> messages, ByteOrder order) throws NoSuchAlgorithmException {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        for (Message message : messages) {
            all.writeBytes(ByteBuffer.allocate(2)
                    .order(order)
                    .putShort((short) message.bytes.length)
                    .array());
            all.writeBytes(message.bytes);
        }
        return Cli.sha256(all.toByteArray());
    }
}
