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
    private long sequence;

    record Arrival(long time, int line, byte[] bytes) {}

    /** How a packet is sure to come. */
    private enum Need {
        NONE,
        ON_ONE,
        ON_BOTH,
        FIRST_ON_BOTH
    }

    /** @param start how its first two packets come */
    private record Run(int session, int packets, int most, long step, Need start, int outageAt, boolean hasForeign) {}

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
        sendRuns();
        arrivals.sort(Comparator.comparingLong(Arrival::time));
    }

    private void sendRuns() {
        int session = 1;
        boolean restarts = false;
        for (int run = 0; run < runs; run++) {
            boolean nextRestarts = run + 1 < runs && (protocol == Protocol.CME_MDP3 || loops || random.nextBoolean());
            sequence = run == 0 && !nextRestarts && random.nextBoolean() ? random.nextLong(1, 1 << 30) : 1;
            send(plan(session, restarts || nextRestarts, run > 0 && !restarts));
            restarts = nextRestarts;
            session += restarts ? 0 : 1;
            now += (protocol.hasSendTimes() ? 0 : LONGEST_JITTER) + pause();
        }
    }

    private long pause() {
        return loops ? 0 : random.nextLong(random.nextBoolean() ? 10 * MILLI : 5000 * MILLI);
    }

    private Run plan(int session, boolean isNearRestart, boolean isNewSession) {
        int packets = loops ? random.nextInt(2, 12) : random.nextInt(4, 250);
        int most = 1 + random.nextInt(random.nextBoolean() ? 3 : 8);
        long step = 1 + random.nextLong(random.nextBoolean() ? 50_000 : 2 * MILLI);
        if (!protocol.hasSendTimes()) { // a copy of packet 1 that is 1,000 sequences late would be a restart
            step = Math.max(step, jitter / 25);
        }
        boolean hasForeign = protocol != Protocol.CME_MDP3 && packets > 40 && random.nextInt(8) == 0;
        Need start = isNearRestart || hasForeign ? Need.FIRST_ON_BOTH : isNewSession ? Need.NONE : Need.ON_ONE;
        int earliestOutage = isNearRestart ? AFTER_RESTART : start == Need.NONE ? 0 : 2;
        boolean hasOutage = packets > earliestOutage + 1 && random.nextInt(4) == 0;
        int outageAt = hasOutage ? random.nextInt(earliestOutage, packets - 1) : -1;
        return new Run(session, packets, most, step, start, outageAt, hasForeign);
    }

    private void send(Run run) {
        for (int i = 0; i < run.packets; i++) {
            if (i == run.outageAt) {
                for (int lost = random.nextInt(900, 2500); lost > 0; lost--, sequence++) {
                    unit(1);
                }
                now += protocol.hasSendTimes() && run.start != Need.FIRST_ON_BOTH ? 0 : jitter;
            }
            now += 1 + random.nextLong(run.step);
            sendPacket(run, i);
            if (run.hasForeign && i >= run.packets / 4 && i <= run.packets / 2) {
                sendForeign(run, i == run.packets / 4 || i == run.packets / 2);
            }
        }
    }

    private void sendPacket(Run run, int index) {
        boolean numbersPackets = protocol == Protocol.CME_MDP3;
        boolean isLast = index >= run.packets - 2;
        boolean isHeartbeat = !numbersPackets && index >= 2 && !isLast && random.nextInt(10) == 0;
        int count = isHeartbeat ? 0 : random.nextInt(1, run.most + 1);
        Need need = isLast ? Need.ON_ONE : Need.NONE;
        need = runs > 1 && index == run.packets / 2 ? Need.ON_BOTH : need;
        need = index < 2 && run.start.compareTo(need) > 0 ? run.start : need;
        long arrival = carry(Datagrams.of(protocol, run.session, sequence, now, Datagrams.messages(ids, count)), need);
        for (int left = numbersPackets ? 1 : count; left > 0; left--, sequence++) {
            unit(numbersPackets ? count : 1).lastArrival = arrival;
        }
    }

    /** The feed is seen on that line well before and after, or the other channel would look like a short session. */
    private void sendForeign(Run run, boolean isEdge) {
        if (isEdge) {
            now += 2 * GAP_WAIT;
            arrivals.add(heartbeat(run.session));
        } else {
            byte[] foreign = Datagrams.of(protocol, 800, 5000 + foreignPackets++, now, Datagrams.messages(-9, 1));
            arrivals.add(new Arrival(now + lag[0], 0, foreign));
        }
    }

    private Arrival heartbeat(int session) {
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
    private long carry(byte[] bytes, Need need) {
        int sure = need == Need.ON_ONE ? random.nextInt(2) : -1;
        long last = 0;
        for (int line = 0; line < 2; line++) {
            if (lossLeft[line] == 0 && random.nextInt(1000) < lossPerThousand) {
                lossLeft[line] = 1 + random.nextInt(1 << random.nextInt(9));
            }
            boolean isLost = lossLeft[line] > 0 && need.compareTo(Need.ON_BOTH) < 0 && line != sure;
            lossLeft[line] = Math.max(0, lossLeft[line] - 1);
            for (int copies = isLost ? 0 : random.nextInt(30) == 0 ? 2 : 1; copies > 0; copies--) {
                long time = now + lag[line] + (need == Need.FIRST_ON_BOTH ? 0 : random.nextLong(jitter));
                arrivals.add(new Arrival(time, line, bytes));
                last = Math.max(last, time);
            }
        }
        return last;
    }
}
