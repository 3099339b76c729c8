package io.stampring.examples;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.journal.JournalSubscriber;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.RingInfo;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class JournalFeedIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    /** Had the publisher waited for either, it could not have ended: one is stopped, and the other not yet started. */
    @Test
    void aStoppedSubscriberAndALateOneGetTheWholeFeed() throws IOException {
        Path feed = MarketData.file("iex-deep.u16le.gz").toAbsolutePath();
        Path ring = sandbox.file("iex.ring");
        Path journal = Files.createDirectory(sandbox.file("journal"));
        Ring.create(ring, RingConfig.defaults().slots(1024));
        Child writer = Scripts.run(sandbox, "quote-journal", ring, journal);
        Child stopped = sandbox.java(Digester.class, ring, journal).awaitOutput("live true");
        stopped.stop();

        Child publisher = Scripts.run(sandbox, "iex-publisher", ring, feed, 2);

        assertThat(publisher.expectExit(0).out()).isEqualTo("published " + MarketData.FEED_MESSAGES + "\n");
        writer.expectExit(0);
        RingInfo after = Ring.inspect(ring);
        assertThat(after.subscribers())
                .filteredOn(subscriber -> subscriber.pid() == stopped.pid())
                .singleElement()
                .matches(subscriber -> subscriber.delivery() == Delivery.LOSSY && subscriber.position() == 0);
        Child late = sandbox.java(Digester.class, ring, journal);
        stopped.resume();
        String end = MarketData.FEED_MESSAGES + " " + MarketData.FEED_SHA256 + " live true\n";
        assertThat(stopped.expectExit(0).out()).isEqualTo("live true\n" + end);
        assertThat(late.expectExit(0).out()).isEqualTo("live false\n" + end);
    }

    /** Hashes the messages as the feed's file frames them. */
    static final class Digester {
        public static void main(String[] arguments) throws Exception {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            MessageHandler handler = (sequence, type, message) -> {
                digest.update((byte) message.capacity());
                digest.update((byte) (message.capacity() >> 8));
                digest.update(MessageHandler.asByteBuffer(message));
            };
            try (JournalSubscriber subscriber = JournalSubscriber.open(Path.of(arguments[0]), Path.of(arguments[1]))) {
                System.out.println("live " + subscriber.isLive());
                while (!subscriber.isFinished()) {
                    subscriber.await(1, SECONDS);
                    subscriber.poll(handler, 256);
                }
                System.out.println(subscriber.received() + " " + HexFormat.of().formatHex(digest.digest()) + " live "
                        + subscriber.isLive());
            }
        }
    }
}
