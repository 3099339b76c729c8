package io.stampring.cli.internal.feed;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;

/**
 * What an exchange sends, and what two faulty lines make of it. It keeps to what a receiver can know: a run's last two
 * packets come on some line, and neither line misses a whole run; and around a restart within a session, a run's first two come first on both.
 */
final class SimulatedFeed {
    static final long MILLI = 1_000_000;
    static final long GAP_WAIT = 50 * MILLI;

    /** So many packets come between a restart and a long outage, or those after it could be the old run's next. */
    private static final int AFTER_RESTART = 16;

    private static final long LONGEST_JITTER = 3 * MILLI;

    final Protocol protocol;
    /** What the ring is to have, in order: a message under IEX-TP and MoldUDP64, and a packet under MDP 3.0. */
    final List<Unit> units = new ArrayList<>();

    final List<Arrival> arrivals = new ArrayList<>();
    final int runs;
    int foreignPackets;

    private final SplittableRandom random;
    private final long[] lag = new long[2];
    private final int[] lossLeft = new int[2];
    private final int lossPerThousand;
    private final long jitter;
    private final boolean loops;
    private long now = Datagrams.TIME;
    private long ids;

    record Arrival(long time, int line, byte[] bytes) {}

    static final class Unit {
        long firstId;
        int count;
        /** When its last copy came; 0 if none did. */
        long lastArrival;
    }

    SimulatedFeed(SplittableRandom random, boolean isOneRun) {
        this.random = random;
        protocol = Protocol.values()[random.nextInt(3)];
        lag[random.nextInt(2)] = random.nextBoolean() ? random.nextLong(40 * MILLI) : random.nextLong(MILLI);
        lossPerThousand = random.nextInt(4) == 0 ? 0 : 1 << random.nextInt(8);
        jitter = random.nextBoolean() ? 1 : 1 + random.nextLong(LONGEST_JITTER);
        loops = !isOneRun && random.nextInt(6) == 0;
        runs = isOneRun ? 1 : loops ? random.nextInt(2, 12) : random.nextInt(1, 4);
        int session = 1;
        boolean restarts = false;
        for (int run = 0; run < runs; run++) {
            boolean nextRestarts = run + 1 < runs && (protocol == Protocol.CME_MDP3 || loops || random.nextBoolean());
            long first = run == 0 && !nextRestarts && random.nextBoolean() ? random.nextLong(1, 1 << 30) : 1;
            send(session, first, restarts || nextRestarts, run > 0 && !restarts);
            restarts = nextRestarts;
            session += restarts ? 0 : 1;
            now += (protocol.hasSendTimes() ? 0 : LONGEST_JITTER) + (loops ? 0 : pause());
        }
        arrivals.sort(Comparator.comparingLong(Arrival::time));
    }

    private long pause() {
        return random.nextBoolean() ? random.nextLong(10 * MILLI) : random.nextLong(5000 * MILLI);
    }

    private void send(int session, long start, boolean isStartSure, boolean mayLoseStart) {
        int packets = loops ? random.nextInt(2, 12) : random.nextInt(4, 250);
        int most = 1 + (random.nextBoolean() ? random.nextInt(3) : random.nextInt(8));
        long step = 1 + random.nextLong(random.nextBoolean() ? 50_000 : 2 * MILLI);
        if (!protocol.hasSendTimes()) { // a copy of packet 1 that is 1,000 sequences late would be a restart
            step = Math.max(step, jitter / 25);
        }
        boolean hasForeign = protocol != Protocol.CME_MDP3 && packets > 40 && random.nextInt(8) == 0;
        int earliestOutage = isStartSure ? AFTER_RESTART : mayLoseStart && !hasForeign ? 0 : 2;
        boolean hasOutage = packets > earliestOutage + 1 && random.nextInt(4) == 0;
        int outageAt = hasOutage ? random.nextInt(earliestOutage, packets - 1) : -1;
        long sequence = start;
        for (int i = 0; i < packets; i++) {
            for (int lost = i == outageAt ? random.nextInt(900, 2500) : 0; lost > 0; lost--, sequence++) {
                unit(1);
            }
            now += 1
                    + random.nextLong(step)
                    + (i == outageAt && (isStartSure || !protocol.hasSendTimes()) ? jitter : 0);
            boolean isEdge = i < 2 || i >= packets - 2;
            int count = protocol != Protocol.CME_MDP3 && !isEdge && random.nextInt(10) == 0
                    ? 0
                    : random.nextInt(1, most + 1);
            byte[] bytes = Datagrams.of(protocol, session, sequence, now, Datagrams.messages(ids, count));
            long arrival = carry(
                    bytes,
                    (isStartSure || hasForeign) && i < 2,
                    i >= packets - 2 || (i < 2 && !mayLoseStart),
                    runs > 1 && i == packets / 2);
            for (int left = protocol == Protocol.CME_MDP3 ? 1 : count; left > 0; left--, sequence++) {
                unit(protocol == Protocol.CME_MDP3 ? count : 1).lastArrival = arrival;
            }
            if (hasForeign && i == packets / 4) {
                now += 2 * GAP_WAIT; // so that it does not look like a short session before this one
                arrivals.add(heartbeat(session, sequence));
            } else if (hasForeign && i > packets / 4 && i < packets / 2) {
                byte[] foreign = Datagrams.of(protocol, 800, 5000 + foreignPackets++, now, Datagrams.messages(-9, 1));
                arrivals.add(new Arrival(now + lag[0], 0, foreign));
            } else if (hasForeign && i == packets / 2) {
                now += 2 * GAP_WAIT; // so that the feed is seen to go on, on the foreign channel's line too
                arrivals.add(heartbeat(session, sequence));
            }
        }
    }

    private Arrival heartbeat(int session, long sequence) {
        return new Arrival(now + lag[0], 0, Datagrams.of(protocol, session, sequence, now, List.of()));
    }

    private Unit unit(int count) {
        Unit unit = new Unit();
        unit.firstId = ids;
        unit.count = count;
        ids += count;
        units.add(unit);
        return unit;
    }

    /** Returns when the last copy comes, or 0. */
    private long carry(byte[] bytes, boolean isFirstOnBoth, boolean isOnOne, boolean isOnBoth) {
        int sure = isOnOne ? random.nextInt(2) : -1;
        long last = 0;
        for (int line = 0; line < 2; line++) {
            if (lossLeft[line] == 0 && random.nextInt(1000) < lossPerThousand) {
                lossLeft[line] = 1 + random.nextInt(1 << random.nextInt(9));
            }
            boolean isLost = lossLeft[line] > 0 && !isFirstOnBoth && !isOnBoth && line != sure;
            lossLeft[line] = Math.max(0, lossLeft[line] - 1);
            for (int copies = isLost ? 0 : random.nextInt(30) == 0 ? 2 : 1; copies > 0; copies--) {
                long time = now + lag[line] + (isFirstOnBoth ? 0 : random.nextLong(jitter));
                arrivals.add(new Arrival(time, line, bytes));
                last = Math.max(last, time);
            }
        }
        return last;
    }
}
