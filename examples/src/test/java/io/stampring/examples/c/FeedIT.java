package io.stampring.examples.c;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ProcessState;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The two C examples against Java, through a ring far smaller than the feed. */
class FeedIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void theSubscriberFailsIfThePublisherWasKilled() throws Exception {
        Path ring = ring();
        Child publisher = sandbox.start(List.of(CPrograms.example(sandbox, "feed_publisher"), ring.toString()));
        Await.until("it publishes", () -> Ring.inspect(ring).publisher().state() == ProcessState.LIVE);
        publisher.kill();

        Child subscriber = sandbox.start(List.of(CPrograms.example(sandbox, "feed_subscriber"), ring.toString()));

        assertThat(subscriber.expectExit(1).err()).contains("the publisher died");
    }

    @ParameterizedTest
    @ValueSource(strings = {"iex", "spilled"})
    void aFeedPassesFromJavaToCByteForByte(String name) throws Exception {
        byte[] feed = feed(name);
        Path ring = ring();
        Child subscriber = sandbox.start(List.of(CPrograms.example(sandbox, "feed_subscriber"), ring.toString()));

        try (Publisher publisher = Publisher.open(ring)) {
            assertThat(publisher.awaitSubscribers(1, Await.DEADLINE_SECONDS, SECONDS))
                    .isTrue();
            for (int at = 0, length; at < feed.length; at += 2 + length) {
                length = feed[at] & 0xFF | (feed[at + 1] & 0xFF) << 8;
                publisher.publish(0, feed, at + 2, length);
            }
        }

        assertThat(subscriber.expectExit(0).err()).isEmpty();
        assertThat(Arrays.mismatch(subscriber.outBytes(), feed)).isEqualTo(-1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"iex", "spilled"})
    void aFeedPassesFromCToJavaByteForByte(String name) throws Exception {
        byte[] feed = feed(name);
        Path ring = ring();
        Subscriber subscriber = sandbox.own(Subscriber.open(ring, SubscriberOptions.lossless()));
        Child publisher =
                sandbox.start(new ProcessBuilder(CPrograms.example(sandbox, "feed_publisher"), ring.toString())
                        .redirectInput(Files.write(sandbox.file("feed"), feed).toFile()));

        ByteArrayOutputStream received = new ByteArrayOutputStream();
        while (!subscriber.isFinished()) {
            subscriber.await(1, SECONDS);
            subscriber.poll(
                    (sequence, type, message) -> {
                        byte[] bytes = new byte[message.capacity()];
                        message.getBytes(0, bytes);
                        frame(received, bytes);
                    },
                    256);
        }

        assertThat(publisher.expectExit(0).err()).isEmpty();
        assertThat(Arrays.mismatch(received.toByteArray(), feed)).isEqualTo(-1);
    }

    private Path ring() {
        return Ring.create(
                        sandbox.file("ring"), RingConfig.defaults().slots(4096).maxMessage(65_535))
                .path();
    }

    private static byte[] feed(String name) throws Exception {
        if (name.equals("iex")) {
            try (InputStream in = new GZIPInputStream(Files.newInputStream(MarketData.file("iex-deep.u16le.gz")))) {
                byte[] feed = in.readAllBytes();
                assertThat(MessageDigest.getInstance("SHA-256").digest(feed))
                        .asHexString()
                        .isEqualToIgnoringCase(MarketData.FEED_SHA256);
                return feed;
            }
        }
        ByteArrayOutputStream feed = new ByteArrayOutputStream();
        for (int length : new int[] {0, 48, 49, 65_535}) {
            frame(feed, Payloads.of(length, length));
        }
        for (int i = 0; i < 10_000; i++) {
            frame(feed, Payloads.of(i, Payloads.length(i, i % 100 == 0 ? 65_535 : 2000)));
        }
        return feed.toByteArray();
    }

    private static void frame(ByteArrayOutputStream feed, byte[] message) {
        feed.write(message.length);
        feed.write(message.length >> 8);
        feed.writeBytes(message);
    }
}
