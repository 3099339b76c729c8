package io.stampring.examples.c;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.internal.layout.DoorbellLayout;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.ring.Delivery;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberInfo;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DeliveryIT extends PeerFixture {
    /** A Java subscriber, for a JVM in which a lost wake-up is a hang. */
    public static void main(String[] arguments) throws Exception {
        readToTheEnd(Subscriber.open(Path.of(arguments[0]), SubscriberOptions.lossless()));
    }

    @Test
    void aCSubscriberIsListedUntilItLeaves() throws Exception {
        int row = (int) GEOMETRY.rowOffset(0);
        poke(row + 128, -1);
        Child c = pausedPeer("lossless pause");
        publish(publisher(), 3);

        assertThat(Ring.inspect(ring).subscribers())
                .singleElement()
                .extracting(
                        SubscriberInfo::name,
                        SubscriberInfo::pid,
                        SubscriberInfo::delivery,
                        SubscriberInfo::state,
                        SubscriberInfo::lag)
                .containsExactly("peer", c.pid(), Delivery.LOSSLESS, SubscriberInfo.State.LIVE, 3L);
        assertThat(bytes().getLong(row + 128)).as("upstreams").isZero();
        assertThat(bytes().getInt(row + 256 + DoorbellLayout.MODE_OFFSET)).isEqualTo(DoorbellLayout.MODE_MUTE);
        c.tell("").expectExit(0);
        assertThat(Ring.inspect(ring).subscribers()).isEmpty();
    }

    @Test
    void aFullTableLeavesRoomOnlyForReadOnlySubscribers() {
        subscriber(SubscriberOptions.durable("away")).close();
        subscriber(SubscriberOptions.lossy());

        assertThat(peer("lossy").expectExit(6).err()).contains("all 2 subscriber rows");
        assertThat(peer("read-only wait=1").expectExit(0).out()).isEqualTo("wakeup 1\n");
    }

    @ParameterizedTest
    @CsvSource({"lossy", "oldest lossless", "last=2 read-only", "from=3 lossy"})
    void cStartsWhereJavaDoes(String steps) throws Exception {
        publish(publisher(), 100).close();
        SubscriberOptions lossy = SubscriberOptions.lossy();
        SubscriberOptions options =
                switch (steps) {
                    case "oldest lossless" -> lossy.fromOldest();
                    case "last=2 read-only" -> lossy.fromLast(2);
                    case "from=3 lossy" -> lossy.from(3);
                    default -> lossy;
                };
        Subscriber java = readToTheEnd(subscriber(options));

        assertThat(peer(steps + " read").expectExit(0).out())
                .endsWith("received " + java.received() + " lost " + java.lost() + "\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"lossy", "read-only"})
    void aLappedCSubscriberAccountsForEverySequence(String delivery) throws Exception {
        Child c = pausedPeer(delivery + " pause read");
        Publisher publisher = publish(publisher(), 100);
        c.tell("").awaitOutput("gap 0+");
        publish(publisher, 199_900).close();

        List<String> lines = c.expectExit(0).out().lines().toList();
        long lost = lines.stream()
                .filter(line -> line.startsWith("gap"))
                .mapToLong(line -> Long.parseLong(line.split("\\+")[1]))
                .sum();
        assertThat(lines).last().isEqualTo("received " + (200_000 - lost) + " lost " + lost);
    }

    @Test
    void aJavaSubscriberLappedByCAccountsForEverySequence() throws Exception {
        Subscriber subscriber = subscriber(SubscriberOptions.lossy());
        Child c = pausedPeer("open publish=100 pause publish=99900").tell("");

        readToTheEnd(subscriber);

        c.expectExit(0);
        assertThat(subscriber.lost()).isPositive().isEqualTo(100_000 - subscriber.received());
    }

    @Test
    void claimsAbortsAndGapsFromCppReachBothLanguages() throws Exception {
        Subscriber java = subscriber(SubscriberOptions.lossless());
        Child c = pausedPeer("lossless pause read").tell("");
        Child cpp = CPrograms.cppPeer(
                sandbox, ring, "open claim=9 abort in-place gap=5000000000 claim=500 abort in-place publish=50");

        assertThat(readToTheEnd(java).received()).isEqualTo(52);
        assertThat(gaps).containsExactly("1+5000000000");
        assertThat(c.expectExit(0).out()).endsWith("paused\ngap 1+5000000000\nreceived 52 lost 5000000000\n");
        cpp.expectExit(0);
    }

    @Test
    void javaWakesASleepingCSubscriber() throws Exception {
        Publisher publisher = publisher();
        Child c = peer("lossless read");

        publishToASleeper(() -> publish(publisher, 1));
        publisher.close();

        assertThat(c.expectExit(0).out()).isEqualTo("received 20 lost 0\n");
    }

    @Test
    void cWakesASleepingJavaSubscriber() throws Exception {
        Child c = pausedPeer("open pause publish-per-line").tell("");
        Child java = sandbox.start(
                Sandbox.javaCommand(List.of("-Dstampring.test.unboundedSleeps=true"), DeliveryIT.class, ring));

        publishToASleeper(() -> c.tell(""));
        c.stdin().close();

        c.expectExit(0);
        java.expectExit(0);
    }

    @Test
    void aWaitingCSubscriberNoticesADeletedFile() throws IOException {
        Child c = pausedPeer("lossy pause wait=60000");
        Files.delete(ring);

        assertThat(c.tell("").expectExit(0).out()).endsWith("wakeup 3\n");
    }

    /** Once the doorbell is fenced these sleepers have no time limit, so each message arrives only by a wake-up. */
    private void publishToASleeper(Callable<?> publishOne) throws Exception {
        int doorbell = (int) BLOCK + PublisherBlock.DOORBELL_OFFSET;
        for (int i = 0; i <= 20; i++) {
            long position = i;
            Await.until(
                    "it has read " + i + " and is asleep",
                    () -> Ring.inspect(ring).subscribers().stream().anyMatch(row -> row.position() == position)
                            && bytes().getInt(doorbell + DoorbellLayout.FLAG_OFFSET) == 1);
            if (i < 20) {
                publishOne.call();
            }
        }
        assertThat(bytes().getInt(doorbell + DoorbellLayout.MODE_OFFSET)).isEqualTo(DoorbellLayout.MODE_FENCED);
    }
}
