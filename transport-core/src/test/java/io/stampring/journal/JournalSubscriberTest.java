package io.stampring.journal;

import static io.stampring.journal.JournalSubscriberOptions.from;
import static io.stampring.journal.JournalSubscriberOptions.fromLast;
import static io.stampring.journal.JournalSubscriberOptions.fromLatest;
import static io.stampring.journal.JournalSubscriberOptions.fromOldest;
import static io.stampring.journal.JournalSubscriberOptions.fromTime;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessagesLostException;
import io.stampring.ring.Ring;
import io.stampring.ring.Wakeup;
import io.stampring.testing.Await;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.agrona.IoUtil;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JournalSubscriberTest extends JournalSubscriberScene {
    @Test
    void goesToDiskAtEachLapAndComesBack() {
        startWriter();
        publish(100);
        Reader reader = new Reader(fromOldest());
        assertThat(reader.subscriber.isLive()).isFalse();
        assertThat(reader.drain()).isEqualTo("run 0, 0-99");

        for (int lap = 1; lap < 5; lap++) {
            assertThat(reader.subscriber.isLive()).isTrue();
            publish(100);
            assertThat(reader.drain()).isEqualTo(100 * lap + "-" + (100 * lap + 99));
        }

        assertThat(reader.subscriber.received()).isEqualTo(500);
        assertThat(Ring.inspect(ring).subscribers()).allMatch(row -> row.lag() == 0 && row.lost() == 0);
        assertThat(reader.subscriber.isFinished()).isFalse();
        publisher.close();
        assertThat(reader.subscriber.isFinished()).isTrue();
        assertThat(reader.subscriber.info().orElseThrow().publisher().state()).isEqualTo(ProcessState.CLOSED);
    }

    @Test
    void takesFromTheRingWhatADeadWriterDidNotWrite() {
        startWriter();
        Reader reader = new Reader(fromOldest());
        publish(40);
        assertThat(reader.poll(1)).isEqualTo("run 0, 0-0");
        writer.close();
        writer = null;
        publish(16);

        assertThat(reader.drain()).isEqualTo("1-55");
    }

    @Test
    void losesOnlyWhatIsGoneOnceTheWriterIsForgotten() {
        startWriter();
        Reader reader = new Reader(fromOldest());
        publish(10);
        forgetWriter();
        publish(30);
        assertThat(reader.poll(12)).isEqualTo("run 0, 0-9, lost 10-23, 24-24");

        publish(4); // a plain subscriber would now give up half of the ring

        assertThat(reader.drain()).isEqualTo("lost 25-27, 28-43");
        assertThat(reader.subscriber.lost()).isEqualTo(17);
    }

    @Test
    void withNoWriterAndAlwaysLappedItStillGetsMessages() {
        publish(20);
        long[] gaps = {0};
        JournalSubscriber subscriber =
                sandbox.own(JournalSubscriber.open(ring, directory, from(0).onGap((first, count) -> {
                    gaps[0]++;
                    publish(1);
                })));

        assertThat(subscriber.poll((sequence, type, message) -> {}, 20)).isPositive();
        assertThat(gaps[0]).isEqualTo(9);
    }

    @Test
    void aDeclaredGapIsReportedFromEitherSource() {
        startWriter();
        Reader reader = new Reader(fromOldest());
        publisher.offerGap(3);
        publish(40);
        writer.close();
        publisher.offerGap(1000);

        assertThat(reader.drain()).isEqualTo("run 0, lost 0-2, 3-42, lost 43-1042");
    }

    @Test
    void whatRetentionRemovedIsAGapUnlessTheRingHasIt() throws IOException {
        createRing(CONFIG.slots(1024));
        config = config.retainSize(4096);
        startWriter();
        Reader reader = new Reader(fromOldest());
        publish(2000);
        assertThat(Journal.inspect(directory).runs().get(0).firstSequence()).isGreaterThan(976);

        assertThat(reader.drain()).isEqualTo("run 1, lost 0-975, 976-1999");
        assertThat(new Reader(fromOldest()).drain()).isEqualTo("run 1, 976-1999");
    }

    @Test
    void damageIsReportedAndCostsOnlyItsOwnMessages() throws IOException {
        startWriter();
        publish(1000);
        Path first;
        try (Stream<Path> files = Files.list(directory)) {
            first = files.filter(file -> file.toFile().length() >= 4096)
                    .sorted()
                    .findFirst()
                    .orElseThrow();
        }
        byte[] bytes = Files.readAllBytes(first);
        bytes[2000] ^= 1;
        Files.write(first, bytes);
        Reader reader = new Reader(fromOldest());

        assertThat(reader.poll(10_000)).matches("run 0, 0-\\d+");
        assertThatThrownBy(reader::drain).isInstanceOf(StampringException.class).hasMessageContaining(first.toString());
        assertThat(reader.drain()).matches("lost \\d+-\\d+, \\d+-999");
    }

    @Test
    void startsAnywhere() throws IOException {
        startWriter();
        publish(50);
        now = 2000;
        publish(50);
        createRing(CONFIG);
        now = 3000;
        startWriter();
        publish(40);

        assertThat(new Reader(fromOldest()).drain()).isEqualTo("run 0, 0-99, run 1, 0-39");
        assertThat(new Reader(fromLatest()).drain()).isEqualTo("run 1");
        assertThat(new Reader(fromLast(3)).drain()).isEqualTo("run 1, 37-39");
        assertThat(new Reader(fromLast(30)).drain()).isEqualTo("run 1, 10-39");
        assertThat(new Reader(fromLast(45)).drain()).isEqualTo("run 0, 95-99, run 1, 0-39");
        assertThat(new Reader(fromLast(Long.MAX_VALUE)).drain()).isEqualTo("run 0, 0-99, run 1, 0-39");
        assertThat(new Reader(from(7)).drain()).isEqualTo("run 1, 7-39");
        assertThat(new Reader(from(ringIds.get(0), 7)).drain()).isEqualTo("run 0, 7-99, run 1, 0-39");
        assertThat(new Reader(from(ringIds.get(0), 700)).drain()).isEqualTo("run 0, run 1, 0-39");
        assertThat(new Reader(fromTime(1500)).drain()).isEqualTo("run 0, 50-99, run 1, 0-39");
        assertThatThrownBy(() -> new Reader(from(5, 0)))
                .hasMessageContaining("hold nothing of the ring 0000000000000005");
        Reader ahead = new Reader(from(100));
        Reader later = new Reader(fromTime(3500));
        now = 4000;
        publish(62);
        assertThat(ahead.drain()).isEqualTo("run 1, 100-101");
        assertThat(later.drain()).isEqualTo("run 1, 40-101");
    }

    @Test
    void aRunListenerThatThrowsIsCalledAgainByASubscriberAndByAReader() {
        startWriter();
        publish(1);
        int[] calls = {0};
        Consumer<JournalRun> listener = run -> {
            if (++calls[0] % 2 == 1) {
                throw new ArithmeticException();
            }
        };
        MessageHandler handler = (sequence, type, message) -> {};
        JournalSubscriber subscriber =
                sandbox.own(JournalSubscriber.open(ring, directory, fromOldest().onRun(listener)));
        JournalReader reader = sandbox.own(JournalReader.open(directory)).onRun(listener);

        for (IntSupplier poll :
                List.<IntSupplier>of(() -> subscriber.poll(handler, 9), () -> reader.poll(handler, 9))) {
            assertThatThrownBy(poll::getAsInt).isInstanceOf(ArithmeticException.class);
            assertThat(poll.getAsInt()).isOne();
        }
        assertThat(calls[0]).isEqualTo(4);
    }

    @Test
    void followsARingThatIsRecreatedTwice() throws IOException {
        startWriter();
        Reader reader = new Reader(fromOldest());
        publish(5);
        assertThat(reader.drain()).isEqualTo("run 0, 0-4");
        publish(30);
        createRing(CONFIG);
        startWriter();
        publish(30);
        createRing(CONFIG);
        publish(3);
        publisher.close();

        assertThat(reader.finish()).isEqualTo("5-34, run 1, 0-29, run 2, 0-2");
        assertThat(reader.subscriber.received()).isEqualTo(68);
    }

    @Test
    void waitsForAWriterThatIsStillOnTheOldRing() throws Exception {
        startWriter();
        publish(20);
        JournalWriter behind = writer;
        writer = null;
        publish(10);
        createRing(CONFIG);
        publish(3);
        publisher.close();
        Reader reader = new Reader(fromOldest());

        assertThat(reader.drain()).isEqualTo("run 0, 0-19");
        assertThat(reader.subscriber.await(150, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);
        assertThat(reader.subscriber.isFinished()).isFalse();
        Await.until("the writer is on the new ring", () -> behind.poll() == 0 && behind.written() == 33);
        assertThat(reader.finish()).isEqualTo("20-29, run 1, 0-2");
    }

    @Test
    void readsTheJournalAloneUntilThereIsARing() throws Exception {
        Files.delete(ring);
        Reader early = new Reader(fromOldest());
        assertThat(early.subscriber.run()).isEmpty();
        assertThat(early.subscriber.isFinished()).isTrue();
        createRing(CONFIG);
        startWriter();
        publish(30);
        writer.close();
        Files.delete(ring);

        Reader reader = new Reader(fromOldest());
        assertThat(reader.finish()).isEqualTo("run 1, 0-29");
        assertThat(early.subscriber.await(Await.DEADLINE_SECONDS, SECONDS)).isEqualTo(Wakeup.READY);
        assertThat(early.finish()).isEqualTo("run 1, 0-29");
        assertThat(reader.subscriber.info()).isEmpty();
        createRing(CONFIG);
        publish(2);
        assertThat(reader.subscriber.await(Await.DEADLINE_SECONDS, SECONDS)).isEqualTo(Wakeup.READY);
        assertThat(reader.drain()).isEqualTo("run 2, 0-1");
    }

    /** The new journal has as many segments as the old one, or more. */
    @ParameterizedTest
    @ValueSource(ints = {30, 500})
    void goesOnInAJournalThatWasMadeAgain(int more) {
        startWriter();
        publish(30);
        Reader reader = new Reader(fromOldest());
        assertThat(reader.poll(1)).isEqualTo("run 0, 0-0");

        writer.close();
        IoUtil.delete(directory.toFile(), false);
        now++;
        startWriter();
        publish(more);

        assertThat(reader.drain()).isEqualTo("1-" + (29 + more));
    }

    @Test
    void needsOnlyReadPermissionAndNoRow() throws IOException {
        createRing(CONFIG.maxSubscribers(1));
        startWriter();
        publish(50);
        assertThat(new Reader(fromOldest()).drain()).isEqualTo("run 1, 0-49");
        try (Stream<Path> files = Stream.concat(Stream.of(ring), Files.list(directory))) {
            for (Path file : files.toList()) {
                Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("r--r--r--"));
            }
        }
        sandbox.own(() -> directory.toFile().setWritable(true));
        Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("r-xr-xr-x"));

        assertThat(new Reader(fromOldest()).drain()).isEqualTo("run 1, 0-49");
    }

    @Test
    void aGapThrowsWithoutAHandlerAndAFailedMessageComesAgain() {
        publish(20);
        startWriter();
        publish(30);
        JournalSubscriber subscriber = sandbox.own(JournalSubscriber.open(ring, directory, from(0)));
        MessageHandler nested = (sequence, type, message) -> subscriber.poll((s, t, m) -> {}, 1);

        assertThatThrownBy(() -> subscriber.poll(nested, 9))
                .isInstanceOfSatisfying(
                        MessagesLostException.class, e -> assertThat(e.count()).isEqualTo(4));
        assertThatThrownBy(() -> subscriber.poll(nested, 9)).hasMessageContaining("cannot move its own subscriber");
        assertThat(subscriber.position()).isEqualTo(4);
        assertThat(subscriber.poll((sequence, type, message) -> subscriber.endBatch(), 9))
                .isOne();
    }

    @Test
    void aCloseEndsAWaitWithOrWithoutARing() throws IOException {
        Reader live = new Reader(fromOldest());
        live.drain();
        Files.delete(ring);
        for (Reader reader : List.of(live, new Reader(fromOldest()))) {
            CompletableFuture.delayedExecutor(20, MILLISECONDS).execute(reader.subscriber::close);
            assertThatThrownBy(() -> {
                        while (reader.subscriber.await(Await.DEADLINE_SECONDS, SECONDS) != Wakeup.TIMEOUT) {
                            reader.drain();
                        }
                    })
                    .isInstanceOf(IllegalStateException.class)
                    .hasMessageContaining("closed");
        }
    }

    /** In the interpreter, where no escape analysis can hide an allocation. */
    @Test
    void aMessageAllocatesNothingFromEitherSource() {
        config = JournalConfig.defaults();
        startWriter();
        publish(3000);
        publisher.close();

        assertThat(sandbox.start(Sandbox.javaCommand(List.of("-Xint"), Meter.class, ring, directory))
                        .expectExit(0)
                        .out())
                .isEqualTo("2000 with 0 bytes, live false\n5 with 0 bytes, live true\n");
    }

    static final class Meter {
        public static void main(String[] arguments) {
            ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
            MessageHandler handler = (sequence, type, message) -> message.capacity();
            try (JournalSubscriber subscriber = JournalSubscriber.open(Path.of(arguments[0]), Path.of(arguments[1]))) {
                for (int[] range : new int[][] {{500, 2500}, {2995, 3000}}) {
                    while (subscriber.position() < range[0]) {
                        subscriber.poll(handler, 1);
                    }
                    int count = 0;
                    long before = threads.getCurrentThreadAllocatedBytes();
                    while (subscriber.position() < range[1] && !subscriber.isFinished()) {
                        count += subscriber.poll(handler, 5);
                    }
                    long bytes = threads.getCurrentThreadAllocatedBytes() - before;
                    System.out.println(count + " with " + bytes + " bytes, live " + subscriber.isLive());
                }
            }
        }
    }
}
