package io.stampring.examples;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.examples.iex.FeedReader;
import io.stampring.ring.Ring;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Sandbox;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IexIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void theRealFeedGivesTheExpectedBooks() throws IOException {
        Path feed = MarketData.file("iex-deep.u16le.gz").toAbsolutePath();

        assertBooks(feed, MarketData.FEED_MESSAGES, Files.readString(MarketData.file("iex-deep.expected.csv")));
    }

    @Test
    void soDoesTheCaptureAsIexGivesIt() throws IOException {
        Path capture = MarketData.file("iex-deep.pcap.gz").toAbsolutePath();
        Child subscriber = Scripts.run(sandbox, "iex-subscriber", "iex");

        Scripts.start(sandbox, "../transport-cli/bin/stampring", "publish", "iex", capture, "--wait-for", 1)
                .expectExit(3); // its last packet is cut off

        assertThat(subscriber.expectExit(0).out())
                .isEqualTo(Files.readString(MarketData.file("iex-deep.expected.csv")));
    }

    @Test
    void aGeneratedFeedThatLapsTheRingGivesItsKnownBooks() throws IOException {
        ByteArrayOutputStream feed = new ByteArrayOutputStream();
        feed.write(frame('8', "ZED", 10, 500));
        feed.write(frame('8', "ZED", 10, 700));
        feed.write(frame('8', "ZED", 10, 600));
        feed.write(frame('8', "ZED", 20, 600)); // replaces a level
        feed.write(frame('8', "ZED", 0, 700)); // removes the best
        feed.write(frame('5', "ZED", 10, 900));
        feed.write(frame('5', "ZED", 10, 800));
        feed.write(frame('5', "EMPTY", 0, 100));
        feed.write(frame('B', "ZED", 99, 600)); // a trade break, which is skipped
        feed.write(new byte[] {0, 0}); // an empty message
        for (int size = 1; size <= 5000; size++) {
            feed.write(frame('T', "AB.C", size, 100));
        }

        assertBooks(Files.write(sandbox.file("feed"), feed.toByteArray()), 5010, """
                symbol,trades,volume,bid_levels,ask_levels,best_bid,best_ask
                AB.C,5000,12502500,0,0,,
                EMPTY,0,0,0,0,,
                ZED,0,0,2,2,600,800
                """);
    }

    @Test
    void aCutOffFeedFailsBothSidesAndItsRingIsNotReused() throws IOException {
        Path feed = Files.write(sandbox.file("feed"), Arrays.copyOf(frame('T', "A", 1, 1), 33));
        Child subscriber = Scripts.run(sandbox, "iex-subscriber", "iex");
        Child publisher = Scripts.run(sandbox, "iex-publisher", "iex", feed, 1);

        assertThat(publisher.expectExit(1).err()).hasLineCount(1).contains("cut off after 1 whole messages (32 bytes)");
        assertThat(subscriber.expectExit(1).err()).hasLineCount(1).contains("part of the feed is missing");
        assertThat(subscriber.out()).isEmpty();
        assertThat(Scripts.run(sandbox, "iex-publisher", "iex", feed)
                        .expectExit(1)
                        .err())
                .contains("already holds messages");
    }

    @ParameterizedTest
    @ValueSource(strings = {"feed", "feed.gz"})
    void aFileThatEndsInsideAMessageIsReported(String name) throws IOException {
        Path file = sandbox.file(name);
        try (OutputStream raw = Files.newOutputStream(file);
                OutputStream out = name.endsWith(".gz") ? new GZIPOutputStream(raw) : raw) {
            out.write(frame('T', "A", 1, 1));
        }
        Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 15));

        FeedReader feed = sandbox.own(new FeedReader(file));
        assertThatThrownBy(() -> feed.next(new byte[FeedReader.MAX_MESSAGE]))
                .hasMessageContaining(name + " is cut off after 0 whole messages");
    }

    private void assertBooks(Path feed, long messages, String csv) {
        Child subscriber = Scripts.run(sandbox, "iex-subscriber", "iex");
        Child publisher = Scripts.run(sandbox, "iex-publisher", "iex", feed, 1);

        assertThat(publisher.expectExit(0).out()).isEqualTo("published " + messages + "\n");
        assertThat(subscriber.expectExit(0).out()).isEqualTo(csv);
        assertThat(publisher.err() + subscriber.err()).isEmpty();
        assertThat(Ring.inspect(sandbox.file("iex.ring")).slots()).isEqualTo(1024);
    }

    private static byte[] frame(char kind, String symbol, int size, long price) {
        return ByteBuffer.allocate(32)
                .order(LITTLE_ENDIAN)
                .putShort((short) 30)
                .put((byte) kind)
                .put(new byte[9]) // flags and time
                .put("%-8s".formatted(symbol).getBytes(US_ASCII))
                .putInt(size)
                .putLong(price)
                .array();
    }
}
