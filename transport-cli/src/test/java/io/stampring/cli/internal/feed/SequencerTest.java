package io.stampring.cli.internal.feed;

import static io.stampring.cli.internal.feed.Datagrams.TIME;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Sandbox;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What the ring holds is a list of the messages' ids, with a gap as its length negated. */
class SequencerTest {
    private static final long MILLI = 1_000_000;
    private static final int A = 0;
    private static final int B = 1;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final List<Long> ring = new ArrayList<>();
    private final List<Long> times = new ArrayList<>();
    private final List<String> notes = new ArrayList<>();
    private Publisher publisher;
    private Subscriber subscriber;
    private Protocol protocol;
    private Sequencer sequencer;
    private long now = TIME;

    private record Arrival(long time, int line, byte[] bytes) {}

    @BeforeEach
    void openRing() {
        Path path = sandbox.file("feed.ring");
        publisher = sandbox.own(Publisher.open(
                path, RingConfig.defaults().slots(1 << 16).maxMessage(2000).timestamps()));
        subscriber = sandbox.own(
                Subscriber.open(path, SubscriberOptions.lossy().onGap((first, count) -> addGap(ring, count))));
        use(Protocol.IEX_TP);
    }

    @Test
    void theFirstCopyWinsAndAnOverlapIsPublishedOnce() throws InterruptedException {
        send(A, 1, 2);
        send(B, 1, 2);
        send(A, 3, 1);
        send(B, 3, 3);
        send(A, 7, 1);
        send(B, 6, 1);

        assertThat(read()).containsExactly(1L, 2L, 3L, 4L, 5L, 6L, 7L);
        assertThat(times).extracting(time -> (time - TIME) / MILLI).containsExactly(1L, 1L, 3L, 4L, 4L, 6L, 5L);
        assertThat(sequencer.summary())
                .containsExactly(
                        "A: 3 packets, 0 repeats, 1 gap, 0 strays, 0 malformed",
                        "B: 3 packets, 1 repeat, 0 gaps, 0 strays, 0 malformed",
                        "published 7 messages, with no gaps");
    }

    @Test
    void aHoleThatAHeartbeatShowsIsWaitedForAndNoLonger() throws InterruptedException {
        send(A, 1, 1);
        send(A, 2, 1);
        send(A, 6, 0);
        sequencer.elapse(10 * MILLI - 1);
        assertThat(read()).containsExactly(1L, 2L);

        sequencer.elapse(1);
        send(B, 3, 3);

        assertThat(read()).containsExactly(1L, 2L, -3L);
        assertThat(sequencer.summary()).endsWith("published 2 messages, with 1 gap of 3 messages");
        assertThat(sequencer.lines().get(B).late).isOne();
    }

    @Test
    void loneLastPacketsAfterLongGapsArePublished() throws InterruptedException {
        use(Protocol.MOLDUDP64);
        send(A, 14_764_496, 1);
        now += 38_000 * MILLI;
        send(A, 19_009_117, 2);
        send(A, 19_019_119, 1);
        read(); // a gap this long laps a lossy subscriber
        sequencer.finish();

        assertThat(sequencer.summary()).endsWith("published 4 messages, with 2 gaps of 4,254,620 messages");
        assertThat(read()).startsWith(14_764_496L).endsWith(19_009_117L, 19_009_118L, -10_000L, 19_019_119L);
    }

    @ParameterizedTest
    @EnumSource(names = {"IEX_TP", "MOLDUDP64", "CME_MDP3"})
    void straysNeverMoveTheSequenceOfAQuietFeed(Protocol chosen) throws InterruptedException {
        use(chosen);
        deliver(A, Datagrams.of(protocol, 2, 900_000, now, Datagrams.messages(0, 1)));
        send(A, 5001, 1);
        send(A, 5002, 1);
        long next = 5003;
        for (long wild : new long[] {1, 7000, 4_000_000, 4_000_000_000L}) {
            for (int session = 1; session <= 2; session++) {
                byte[] stray = Datagrams.of(protocol, session, wild, now + 5000 * MILLI, Datagrams.messages(0, 1));
                deliver(A, stray);
                deliver(B, stray);
                now += 60_000 * MILLI;
                send(A, next++, 1);
            }
        }
        deliver(A, new byte[3]);
        send(A, 4_000_000_000L, 1);
        sequencer.finish();

        assertThat(read()).hasSize(10).isSorted().startsWith(5001L).endsWith(5010L);
        assertThat(notes).isEmpty();
        assertThat(sequencer.summary().get(A)).endsWith("strays, 1 malformed");
    }

    @Test
    void aBurstOfStraysBetweenHeartbeatsIsNotBelieved() throws InterruptedException {
        send(A, 1, 1);
        send(A, 2, 1);
        for (int i = 0; i < 3; i++) {
            deliver(A, Datagrams.of(protocol, 2, 1 + i, now, Datagrams.messages(0, 1)));
            send(A, 5_000_000 + i, 1);
        }
        now += 1000 * MILLI;
        send(A, 3, 1);
        sequencer.finish();

        assertThat(read()).containsExactly(1L, 2L, 3L);
        assertThat(sequencer.lines().get(A).strays).isEqualTo(6);
    }

    @ParameterizedTest
    @EnumSource(names = {"IEX_TP", "MOLDUDP64"})
    void aRestartAndANewSessionGoOnInTheRing(Protocol chosen) throws InterruptedException {
        use(chosen);
        for (int session : new int[] {1, 1, 2}) {
            now += 5000 * MILLI;
            for (int first = session; first <= 3; first++) {
                deliver(A, Datagrams.of(protocol, session, first, now, Datagrams.messages(first, 1)));
            }
        }
        sequencer.elapse(3000 * MILLI);

        assertThat(read()).containsExactly(1L, 2L, 3L, 1L, 2L, 3L, -1L, 2L, 3L);
        assertThat(notes)
                .containsExactly(
                        "the feed started its sequence again at 1, after 3; the ring goes on at 3",
                        "the feed changed its session at 1, after 3; the ring goes on at 6");
    }

    @Test
    void aLineThatStampsItsCopiesLaterIsNoRestart() throws InterruptedException {
        for (int first = 1; first <= 103; first++) {
            send(A, first, 1);
            if (first > 3) {
                send(B, first - 3, 1);
            }
        }
        sequencer.finish();

        assertThat(read()).hasSize(103).isSorted();
    }

    @Test
    void aDatagramThatDoesNotFitTheRingIsAGap() throws InterruptedException {
        use(Protocol.UDP);
        deliver(A, new byte[2001]);
        deliver(A, new byte[60_000]);
        deliver(A, Datagrams.messages(5, 1).get(0));

        assertThat(read()).containsExactly(-2L, 5L);
        assertThat(notes).singleElement().asString().contains("2001 bytes", "--max-message");
    }

    @Test
    void aHoleIsGivenUpWhenMemoryIsFullAndThenNothingIsAllocated() throws InterruptedException {
        sequencer = new Sequencer(List.of("A"), Duration.ofHours(1), output(0));
        byte[][] packets = new byte[100_000][];
        for (int i = 0; i < packets.length; i++) {
            packets[i] = Datagrams.of(protocol, 1, 1 + 2 * i, TIME + i, Datagrams.messages(i, 1));
        }
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long before = 0;
        for (int i = 0; i < packets.length; i++) {
            before = i == 50_000 ? threads.getCurrentThreadAllocatedBytes() : before;
            sequencer.accept(A, TIME + i, packets[i], 0, packets[i].length);
        }

        assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(50_000);
        assertThat(sequencer.messages()).isGreaterThanOrEqualTo(100_000 - 32_768);
    }

    @ParameterizedTest
    @EnumSource(names = {"IEX_TP", "MOLDUDP64", "CME_MDP3"})
    void twoFaultyLinesGiveAllThatEitherCarriedAndExactGaps(Protocol chosen) throws InterruptedException {
        for (int seed = 0; seed < 80; seed++) {
            use(chosen);
            List<Long> expected = new ArrayList<>();
            List<Arrival> arrivals = simulate(new Random(seed), expected);
            arrivals.sort(Comparator.comparingLong(Arrival::time));
            for (Arrival arrival : arrivals) {
                sequencer.accept(arrival.line, arrival.time, arrival.bytes, 0, arrival.bytes.length);
                read();
            }
            sequencer.finish();

            assertThat(read().toString()).as("seed %d", seed).isEqualTo(expected.toString());
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"IEX_TP", "MOLDUDP64", "CME_MDP3"})
    void anyDatagramsAtAnyTimesAreAccountedFor(Protocol chosen) throws InterruptedException {
        for (int seed = 0; seed < 100; seed++) {
            use(chosen);
            Random random = new Random(seed);
            long start = publisher.nextSequence();
            long step = 1L << random.nextInt(34);
            for (int i = 0; i < 500; i++) {
                long first = random.nextLong() >>> (random.nextInt(4) == 0 ? random.nextInt(64) : 51);
                List<byte[]> messages = Datagrams.messages(0, random.nextInt(3));
                byte[] bytes = Datagrams.of(protocol, random.nextInt(2), first, random.nextLong() >> seed, messages);
                bytes[random.nextInt(bytes.length)] ^= (byte) (random.nextInt(8) == 0 ? random.nextInt() : 0);
                now += random.nextLong(-step / 4, step);
                sequencer.accept(random.nextInt(2), now, bytes, 0, bytes.length);
            }
            sequencer.finish();

            assertThat(sequencer.isWaiting()).as("seed %d", seed).isFalse();
            assertThat(sequencer.summary().get(2).contains("no gaps"))
                    .isEqualTo(publisher.nextSequence() - start == sequencer.messages());
            assertThat(sequencer.lines())
                    .allMatch(
                            line -> line.packets == line.published + line.heartbeats + line.repeats + line.rejected());
        }
    }

    /** A feed with restarts, outages and strays, as two lines bring it with loss, repeats and up to 4 ms of delay. */
    private List<Arrival> simulate(Random random, List<Long> expected) {
        List<Arrival> arrivals = new ArrayList<>();
        long id = 0;
        for (int run = 0; run < 3; run++) {
            int session = protocol == Protocol.MOLDUDP64 ? run : 1;
            now += protocol == Protocol.MOLDUDP64 || random.nextBoolean() ? 5000 * MILLI : 0;
            long first = 1;
            int packets = 150 + random.nextInt(300);
            for (int i = 0; i < packets; i++) {
                now += random.nextInt(400_000) + 1;
                int count = protocol == Protocol.CME_MDP3 ? 1 : random.nextInt(12);
                boolean inside = i > 50 && i < packets - 50;
                if (inside && random.nextInt(300) == 0) {
                    int outage = 1000 + random.nextInt(15_000);
                    addGap(expected, outage);
                    first += outage;
                }
                if (inside && random.nextInt(100) == 0) {
                    long wild = first + 10_000_000 + random.nextInt(1_000_000_000);
                    byte[] stray = Datagrams.of(protocol, session, wild, now, Datagrams.messages(0, 1));
                    arrivals.add(new Arrival(now, random.nextInt(2), stray));
                }
                byte[] bytes = Datagrams.of(protocol, session, first, now, Datagrams.messages(id, count));
                int before = arrivals.size();
                carry(random, bytes, run == 0 && i == 0, i == packets - 1, arrivals);
                for (int message = 0; message < count; message++, id++, first++) {
                    if (arrivals.size() > before) {
                        expected.add(id);
                    } else {
                        addGap(expected, 1);
                    }
                }
            }
        }
        return arrivals;
    }

    /** A feed's first packet and a run's last always arrive, as no receiver could miss them. */
    private void carry(Random random, byte[] bytes, boolean first, boolean last, List<Arrival> arrivals) {
        for (int copy = 0; copy < 4; copy++) {
            if (first || last || random.nextInt(100) < (copy < 2 ? 75 : 5)) {
                arrivals.add(new Arrival(now + (first ? 0 : random.nextInt(4_000_000)), copy % 2, bytes));
            }
        }
    }

    private void use(Protocol chosen) {
        protocol = chosen;
        sequencer = new Sequencer(List.of("A", "B"), Duration.ofMillis(10), output('T'));
        ring.clear();
    }

    private RingOutput output(int type) {
        return sandbox.own(new RingOutput(protocol, type, false, publisher, notes::add));
    }

    private void send(int line, long first, int count) throws InterruptedException {
        deliver(line, Datagrams.of(protocol, 1, first, now, Datagrams.messages(first, count)));
    }

    private void deliver(int line, byte[] bytes) throws InterruptedException {
        now += MILLI;
        sequencer.accept(line, now, bytes, 0, bytes.length);
    }

    private List<Long> read() {
        while (subscriber.position() < publisher.nextSequence()) {
            subscriber.poll(
                    (sequence, type, message) -> {
                        ring.add(type == Datagrams.TYPE ? message.getLong(8, LITTLE_ENDIAN) : Long.MAX_VALUE);
                        times.add(MessageHandler.timeOf(message));
                    },
                    1000);
        }
        return ring;
    }

    private static void addGap(List<Long> list, long count) {
        boolean follows = !list.isEmpty() && list.get(list.size() - 1) < 0;
        list.add((follows ? list.remove(list.size() - 1) : 0) - count);
    }
}
