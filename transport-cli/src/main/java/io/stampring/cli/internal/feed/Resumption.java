package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.ring.FeedPosition.Place;
import io.stampring.ring.MessageHandler;

/**
 * Finds the first packet that a ring does not have from an earlier publisher. It sees what the sequencer would publish.
 * That is the same each time for the same captures, so for those the count of numberings and the sequence are exact. Any
 * other input is placed by its session and its times.
 */
final class Resumption {
    /** A packet that was sent this much later than the last is no copy of an earlier one. */
    private static final long SKEW_NANOS = SECONDS.toNanos(1);

    final Place saved;

    private final Protocol protocol;
    private final Marks marks;
    /** Which of the input's numberings is the ring's, counted from 1; 0 until one is found to be. */
    private int savedLap;

    private long passedOver;
    private boolean metOtherContents;

    Resumption(Protocol protocol, Place saved, Marks marks) {
        this.protocol = protocol;
        this.saved = saved;
        this.marks = marks;
    }

    boolean isNew(Packet packet, long time) {
        boolean isNew =
                (marks.input != 0 && marks.input == saved.input()) ? followsInSameInput() : follows(packet, time);
        if (isInSavedNumbering()) {
            isNew = packet.end > saved.next();
            metOtherContents |= !isNew && !packet.isHeartbeat() && differsFromLast(packet);
        }
        passedOver += isNew || packet.isHeartbeat() ? 0 : 1;
        return isNew;
    }

    boolean isInSavedNumbering() {
        return marks.laps == savedLap;
    }

    boolean hasMetOtherContents() {
        return metOtherContents;
    }

    /** Of a later numbering than the ring's. It counts from 1, though we may have joined it late. */
    long startOfNumbering(Packet first) {
        return marks.laps > 1 ? marks.start : Math.min(1, first.first);
    }

    String note(Packet first) {
        String passed = passedOver == 0 ? "" : ", after " + Units.count(passedOver, "packet") + " from before that";
        if (isInSavedNumbering()) {
            return "resuming the feed at " + Units.count(saved.next()) + passed;
        }
        return "the ring's feed stopped before " + Units.count(saved.next()) + ", and "
                + (hasSavedSession() ? "the sequence has started again" : "this is another session")
                + "; going on with that at " + Units.count(startOfNumbering(first)) + passed
                + (savedLap == 0 ? "; whatever the feed sent in between is missing, and cannot be counted" : "");
    }

    String nothingNew() {
        return "the ring's feed stands at " + Units.count(saved.next()) + ", and none of the "
                + Units.count(passedOver, "packet") + " comes after that";
    }

    private boolean followsInSameInput() {
        savedLap = saved.lap();
        return marks.laps > savedLap;
    }

    /** Returns whether the packet is of a later numbering, and notes if it is of the ring's own. */
    private boolean follows(Packet packet, long time) {
        if (savedLap != 0) {
            return marks.laps > savedLap;
        }
        boolean hasOrder = protocol.hasSendTimes() || !hasSavedSession() || saved.lap() > 1;
        if (time != MessageHandler.NO_TIME && hasOrder && marks.timeOf(packet, time) < saved.since()) {
            return false;
        }
        boolean goesBack = packet.first < saved.next();
        if (!hasSavedSession()
                || (protocol.hasSendTimes() && goesBack && packet.sendTime - saved.last() > SKEW_NANOS)) {
            return true;
        }
        savedLap = marks.laps;
        return false;
    }

    private boolean hasSavedSession() {
        return marks.session == saved.session() && marks.sessionRest == saved.sessionRest();
    }

    private boolean differsFromLast(Packet packet) {
        return !protocol.hasSendTimes()
                && (int) packet.first == (int) (saved.last() >>> Integer.SIZE)
                && marks.last(packet) != saved.last();
    }
}
