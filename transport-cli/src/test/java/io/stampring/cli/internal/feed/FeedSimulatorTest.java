package io.stampring.cli.internal.feed;

import static io.stampring.cli.internal.feed.SimulatedFeed.GAP_WAIT;
import static io.stampring.cli.internal.feed.SimulatedFeed.MILLI;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.cli.internal.feed.SimulatedFeed.Arrival;
import io.stampring.cli.internal.feed.SimulatedFeed.Unit;
import io.stampring.internal.ring.FeedPosition;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.agrona.collections.LongArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Drives the real sequencer into a real ring with {@link SimulatedFeed}s, as captures and live. A handler is killed at any
 * message, by a subscriber that holds the ring there while the thread is interrupted.
 */
class FeedSimulatorTest {
    private static final int SLOTS = 1 << 14;
    private static final long GAP = -1;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    /** For each of the ring's sequences, the message's id or {@link #GAP}. */
    private final LongArrayList ring = new LongArrayList();

    private final Map<String, Long> tally = new TreeMap<>();
    private Path path;
    private Publisher publisher;
    private Subscriber subscriber;
    private long clock;

    @Test
    @Timeout(value = 50, unit = TimeUnit.MINUTES) // for the long form
    void whatAnyLineBringsIsPublishedOnceAndEveryGapIsExactAndNecessary() throws Exception {
        path = sandbox.file("feed.ring");
        publisher = Publisher.open(path, RingConfig.defaults().slots(SLOTS).maxMessage(16));
        sandbox.own(() -> publisher.close());
        publisher.offerGap(SLOTS);
        subscriber = sandbox.own(Subscriber.open(
                path, SubscriberOptions.lossy().eager().onGap((first, count) -> {
                    for (long i = 0; i < Math.min(count, SLOTS); i++) {
                        ring.addLong(GAP);
                    }
                })));
        long first = Long.getLong("stampring.feeds.seed", 1);
        List<String> failures = new ArrayList<>();
        for (long seed = first; seed < first + Long.getLong("stampring.feeds.runs", 1500); seed++) {
            try {
                simulate(new SplittableRandom(seed));
            } catch (AssertionError e) {
                failures.add("seed " + seed + ": " + e.getMessage());
                assertThat(failures).hasSizeLessThan(10);
            }
        }
        System.out.println("simulated " + tally);
        assertThat(failures).isEmpty();
        if (tally.get("feeds") >= 1000) {
            assertThat(tally)
                    .hasSize(9)
                    .allSatisfy((what, count) -> assertThat(count).as(what).isPositive());
        }
    }

    private void simulate(SplittableRandom random) throws Exception {
        boolean live = random.nextBoolean();
        int kills = random.nextInt(4) > 0 ? 0 : live ? 1 : random.nextInt(1, 4);
        SimulatedFeed feed = new SimulatedFeed(random, live && kills > 0);
        try (FeedPosition position = FeedPosition.open(path, subscriber.run().ringId())) {
            position.store(FeedPosition.COUNTED, 0, 0, 0, 0, 0, 0, publisher.nextSequence(), 1); // no earlier feed
        }
        ring.clear();
        clock = 0;
        long start = 0;
        Sequencer last = null;
        for (int handler = 0; last == null; handler++) {
            start = live && handler > 0 ? clock + random.nextLong(100 * MILLI) : 0;
            last = runHandler(feed, live, start, handler < kills ? random.nextInt(feed.units.size()) : -1, random);
        }
        String what = feed.protocol + (live ? " live" : " captured") + " in " + feed.runs + " runs, " + last.summary();
        boolean hasGaps = checkRing(feed, start, what);
        for (LineCounts line : last.lines()) {
            assertThat(line.published + line.heartbeats + line.repeats + line.resumed + line.rejected())
                    .as("the books of " + what)
                    .isEqualTo(line.packets);
        }
        if (kills == 0) {
            assertThat(last.isWhole()).as("whether whole, " + what).isEqualTo(!hasGaps && feed.foreignPackets == 0);
            assertThat(last.lines().stream().mapToLong(LineCounts::rejected).sum())
                    .as("the packets rejected, " + what)
                    .isEqualTo(feed.foreignPackets);
        }
        count("feeds", 1);
        count("whole", last.isWhole() ? 1 : 0);
        count("restarts and new sessions", feed.runs - 1);
        count("packets", feed.arrivals.size());
        count("foreign packets", feed.foreignPackets);
        count("with gaps", hasGaps ? 1 : 0);
    }

    /** Null if it was killed, after that many sequences. */
    private Sequencer runHandler(SimulatedFeed feed, boolean live, long start, int killAfter, SplittableRandom random)
            throws IOException {
        Subscriber brake = null;
        if (killAfter >= 0) {
            long position = publisher.nextSequence() + killAfter - SLOTS;
            brake = Subscriber.open(path, SubscriberOptions.lossless().from(position));
            reopen();
        }
        try (RingOutput output = new RingOutput(feed.protocol, 0, true, publisher, note -> {})) {
            Sequencer sequencer = new Sequencer(List.of("A", "B"), Duration.ofNanos(GAP_WAIT), output);
            if (brake != null) {
                Thread.currentThread().interrupt();
            }
            if (live) {
                listen(feed, sequencer, start, random);
            } else {
                for (Arrival arrival : feed.arrivals) {
                    sequencer.accept(arrival.line(), arrival.time(), arrival.bytes(), 0, arrival.bytes().length);
                    read();
                }
            }
            sequencer.finish();
            return sequencer;
        } catch (InterruptedException killed) {
            assertThat(brake).as("what interrupted the test").isNotNull();
            count("kills", 1);
            reopen();
            count("kills inside a packet", FeedPosition.read(path).done() > 0 ? 1 : 0);
            return null;
        } finally {
            Thread.interrupted();
            if (brake != null) {
                brake.close();
            }
            read();
        }
    }

    /** Now and then the publisher is held up for a long time, or for a little at each packet. */
    private void listen(SimulatedFeed feed, Sequencer sequencer, long start, SplittableRandom random)
            throws IOException, InterruptedException {
        List<ArrayDeque<Arrival>> sockets = List.of(new ArrayDeque<>(), new ArrayDeque<>());
        feed.arrivals.stream()
                .filter(arrival -> arrival.time() >= start)
                .forEach(arrival -> sockets.get(arrival.line()).add(arrival));
        clock = Math.max(start, Datagrams.TIME);
        long slowness = random.nextInt(3) == 0 ? random.nextLong(5 * MILLI) : 0;
        boolean stalls = random.nextInt(3) == 0;
        count("with a blocked publisher", slowness > 0 || stalls ? 1 : 0);
        LiveFeed live = new LiveFeed(
                new LiveFeed.Lines() {
                    @Override
                    public int receive(int line, byte[] into) {
                        Arrival next = sockets.get(line).peek();
                        if (next == null || next.time() > clock) {
                            return -1;
                        }
                        System.arraycopy(sockets.get(line).remove().bytes(), 0, into, 0, next.bytes().length);
                        return next.bytes().length;
                    }

                    @Override
                    public long takeDrops(int line) {
                        return 0;
                    }
                },
                sequencer,
                () -> clock);
        while (!sockets.get(0).isEmpty() || !sockets.get(1).isEmpty()) {
            long published = publisher.nextSequence();
            if (!live.turn()) {
                long next = sockets.stream()
                        .filter(socket -> !socket.isEmpty())
                        .mapToLong(socket -> socket.element().time())
                        .min()
                        .orElseThrow();
                clock = Math.min(next, clock + (sequencer.isWaiting() ? MILLI : 100 * MILLI));
            } else if (publisher.nextSequence() > published) {
                clock += slowness + (stalls && random.nextInt(100) == 0 ? random.nextLong(5000 * MILLI) : 0);
            }
            read();
        }
    }

    /** All that came from the last handler's start on must be there. Returns whether the ring has a gap. */
    private boolean checkRing(SimulatedFeed feed, long start, String what) {
        int at = 0;
        int first = firstUnit(feed);
        for (int index = 0; index < feed.units.size(); index++) {
            Unit unit = feed.units.get(index);
            boolean isDue = unit.lastArrival > 0 && unit.lastArrival >= start;
            int found = 0;
            while (found < unit.count && at < ring.size() && ring.getLong(at) == unit.firstId + found) {
                found++;
                at++;
            }
            if (found < unit.count) {
                String place = "message " + (unit.firstId + found) + ", where the ring has "
                        + (at < ring.size() ? ring.getLong(at) : "ended") + ", of " + what;
                assertThat(isDue).as("whether a line brought " + place).isFalse();
                boolean mayBeOutside = at == ring.size() || index < first;
                for (int left = found == 0 ? 1 : unit.count - found; left > 0 && !mayBeOutside; left--) {
                    assertThat(ring.getLong(at++)).as("a gap for " + place).isEqualTo(GAP);
                }
            }
        }
        assertThat(at).as("the length of " + what).isEqualTo(ring.size());
        return ring.containsLong(GAP);
    }

    /** The unit that the ring starts with. A feed that is joined at a heartbeat, or resumed, may begin with a gap. */
    private int firstUnit(SimulatedFeed feed) {
        int gaps = 0;
        while (gaps < ring.size() && ring.getLong(gaps) == GAP) {
            gaps++;
        }
        int unit = 0;
        while (unit < feed.units.size() && (gaps == ring.size() || feed.units.get(unit).firstId < ring.getLong(gaps))) {
            unit++;
        }
        return gaps == ring.size() ? 0 : unit - gaps;
    }

    private void reopen() {
        publisher.close();
        publisher = Publisher.open(path);
    }

    private void read() {
        while (subscriber.position() < publisher.nextSequence()) {
            subscriber.poll((sequence, type, message) -> ring.addLong(message.getLong(8, LITTLE_ENDIAN)), 1000);
        }
    }

    private void count(String what, long count) {
        tally.merge(what, count, Long::sum);
    }
}
