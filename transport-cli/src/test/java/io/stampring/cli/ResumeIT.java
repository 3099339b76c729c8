package io.stampring.cli;

import static io.stampring.cli.internal.capture.Captures.ethernet;
import static io.stampring.cli.internal.capture.Captures.mold;
import static io.stampring.cli.internal.capture.Captures.pcap;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Sandbox;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A feed handler or a load that is killed, and run again. */
class ResumeIT {
    private static final long SEED = Long.getLong("stampring.resume.seed", 25);

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    @Timeout(300)
    void theIexCaptureIsWholeAfterTwentyKills() throws Exception {
        byte[] loaded = loadThroughKills(MarketData.FEED_MESSAGES, 20, 3, MarketData.file("iex-deep.pcap.gz"));

        assertThat(Cli.sha256(loaded)).isEqualTo(MarketData.FEED_SHA256);
    }

    @Test
    void messagesWithoutNumbersAreWholeAfterKills() throws Exception {
        byte[] feed = Feeds.generate(30_000, 100);

        assertThat(loadThroughKills(30_000, 3, 0, Files.write(sandbox.file("feed"), feed), "--framing", "u16le"))
                .isEqualTo(feed);
    }

    @Test
    void anotherInputIsNotTakenForTheLoadThatIsResumed() throws IOException {
        cli.run("publish q", Files.writeString(sandbox.file("monday"), "header\na\nb\n"));

        assertThat(cli.refused(
                        1, "publish q --resume", Files.writeString(sandbox.file("tuesday"), "header\nc\nd\ne\n")))
                .contains("message 3 of this input is not the one", "leave --resume out");
        Child other = cli.start("publish q --resume", Files.writeString(sandbox.file("other"), "x\n"));

        assertThat(other.expectExit(0).err()).contains("began with another message");
        assertThat(cli.run("tail q").out().lines()).containsExactly("header", "a", "b", "x");
    }

    @Test
    void aLaterCaptureGoesOnAfterARollWithoutItsRepeatsAndWithAnExactGap() throws Exception {
        cli.run("publish q", capture("first", "m", 1, 2, 3));
        cli.run("publish q", Files.writeString(sandbox.file("aside"), "not of the feed\n"));
        Ring.roll(cli.ring("q"), RingConfig.defaults(), 0, TimeUnit.SECONDS);

        Child second = cli.start("publish q --resume", capture("second", "m", 2, 3, 6, 7));

        assertThat(second.expectExit(3).err()).contains("resuming the feed at 4, after 2 packets from before that");
        Child tail = cli.start("tail q --from 0").expectExit(3);
        assertThat(tail.out().lines()).containsExactly("m6", "m7");
        assertThat(Cli.lost(tail)).isEqualTo(2);
    }

    @Test
    void otherContentsUnderTheRingsNumbersAreNotPassedOverInSilence() throws IOException {
        cli.run("publish q", capture("first", "m", 1, 2, 3));

        Child second = cli.start("publish q --resume", capture("second", "other", 2, 3, 4));

        assertThat(second.expectExit(3).err()).contains("are not the ones in the ring");
    }

    @Test
    void aLiveHandlerDropsRepeatsDeclaresItsOutageAndTellsOfAnotherSession() throws IOException {
        listen(3, mold(1, "m1"), mold(2, "m2", "m3")).kill();
        Child second = listen(9, mold(2, "m2", "m3"), mold(8, "m8"), mold(9, "m9"));
        second.kill();
        byte[][] later = {mold(1, "n1"), mold(2, "n2")};
        later[0][9] = '2';
        later[1][9] = '2';
        Child third = listen(11, later);
        third.kill();

        assertThat(second.err()).contains("resuming the feed at 4");
        assertThat(third.err()).contains("stopped before 10, and this is another session");
        Child tail = cli.start("tail q --from 0").expectExit(3);
        assertThat(tail.out().lines()).containsExactly("m1", "m2", "m3", "m8", "m9", "n1", "n2");
        assertThat(tail.err()).contains("lost 4 messages (3..6)");
    }

    /** Kills each load once a reader has come to a random message, and returns all that was read, as u16le. */
    private byte[] loadThroughKills(long messages, int kills, int lastExit, Object... input) {
        Subscriber reader = sandbox.own(Subscriber.open(
                cli.ring("q"),
                SubscriberOptions.lossless()
                        .createIfMissing(RingConfig.defaults().slots(1024))));
        ByteArrayOutputStream read = new ByteArrayOutputStream();
        for (long stop :
                new Random(SEED).longs(kills, 1, messages - 2048).sorted().toArray()) {
            long epoch = reader.publisher().epoch();
            Child load = cli.start("publish q --resume", input);
            Await.until("it has the ring", () -> reader.publisher().epoch() > epoch);
            readUpTo(stop, reader, read);
            assertThat(load.isAlive()).as(load.describe()).isTrue();
            load.kill();
        }
        Child load = cli.start("publish q --resume", input);
        readUpTo(messages, reader, read);
        assertThat(load.expectExit(lastExit).err()).contains("resuming the ");
        assertThat(reader.pending()).isZero();
        return read.toByteArray();
    }

    private static void readUpTo(long end, Subscriber reader, ByteArrayOutputStream read) {
        Await.until("the ring comes to " + end, () -> {
            while (reader.position() < end && reader.isReady()) {
                reader.poll(
                        (sequence, type, message) -> {
                            byte[] bytes = new byte[message.capacity()];
                            message.getBytes(0, bytes);
                            read.write(bytes.length);
                            read.write(bytes.length >> Byte.SIZE);
                            read.writeBytes(bytes);
                        },
                        (int) (end - reader.position()));
            }
            return reader.position() == end;
        });
    }

    private Path capture(String name, String prefix, int... sequences) throws IOException {
        return Files.write(
                sandbox.file(name),
                pcap(IntStream.of(sequences)
                        .mapToObj(sequence -> ethernet(5000, mold(sequence, prefix + sequence)))
                        .toArray(byte[][]::new)));
    }

    /** Starts a handler, sends it these packets, and waits until the ring has come that far. */
    private Child listen(long published, byte[]... packets) throws IOException {
        Child handler = cli.start("publish q --framing moldudp64 --udp 127.0.0.1:0");
        Await.until("it listens", () -> handler.err().matches("(?s).*listening on 127.0.0.1:\\d+\n.*"));
        int port = Integer.parseInt(handler.err().replaceAll("(?s).*listening on 127.0.0.1:(\\d+)\n.*", "$1"));
        try (DatagramSocket socket = new DatagramSocket()) {
            for (byte[] packet : packets) {
                socket.send(new DatagramPacket(packet, packet.length, InetAddress.getByName("127.0.0.1"), port));
            }
        }
        Await.until("it has published", () -> Ring.inspect(cli.ring("q")).published() == published);
        return handler;
    }
}
