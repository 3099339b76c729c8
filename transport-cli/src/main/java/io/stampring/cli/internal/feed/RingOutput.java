package io.stampring.cli.internal.feed;

import io.stampring.cli.internal.publishing.CountedLoad;
import io.stampring.cli.internal.publishing.GapPublisher;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.ring.FeedPosition;
import io.stampring.internal.ring.FeedPosition.Place;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes packets' messages and gaps into the ring, counts them, and keeps the ring's {@link FeedPosition}. When it is to
 * resume, it leaves out what {@link Resumption} finds to be there already.
 */
public final class RingOutput implements AutoCloseable {
    /** A feed that loops would otherwise fill the log. */
    private static final int MOST_NOTED_CHANGES = 100;

    final Protocol protocol;
    long messages;
    long lost;

    private final int type;
    private final Publisher publisher;
    private final Consumer<String> notes;
    private final int maxMessage;
    private final FeedPosition position;
    /** For datagrams, which have no numbers. */
    private final CountedLoad load;

    private final Marks marks;
    /** Null once all that comes is new. */
    private @Nullable Resumption resumption;

    private boolean isDoubted;
    private long gaps;
    private long gapEnd = -1;
    private long changes;
    private boolean saidTooLong;

    /**
     * Takes a publisher that has published nothing yet.
     *
     * @param type the messages' type under {@link Protocol#UDP}
     * @param notes gets the lines for stderr
     */
    public RingOutput(Protocol protocol, int type, boolean resumes, Publisher publisher, Consumer<String> notes) {
        this.protocol = protocol;
        this.type = type;
        this.publisher = publisher;
        this.notes = notes;
        maxMessage = publisher.maxMessage();
        marks = new Marks(protocol);
        position = FeedPosition.open(publisher.info().path(), publisher.info().id());
        load = new CountedLoad(position, publisher, resumes && protocol == Protocol.UDP, notes);
        Place saved = position.read();
        if (resumes && protocol != Protocol.UDP) {
            if (saved != null && saved.protocol() == protocol.code()) {
                resumption = new Resumption(protocol, saved, marks);
            } else if (publisher.nextSequence() > 0) {
                notes.accept("the ring does not know where a feed of " + protocol
                        + " stands, so what came before this start may be missing or come again");
            }
        }
    }

    @Override
    public void close() {
        position.close();
    }

    /** Whether the ring holds another session than this live one. Captures must be read as they were the first time. */
    boolean awaitsOther(Numbering numbering) {
        return resumption != null
                && numbering.held.lowest().time == MessageHandler.NO_TIME
                && !numbering.hasSession(resumption.saved.session(), resumption.saved.sessionRest());
    }

    /** What follows is of a new numbering, from {@code start} on. The packet is its lowest. */
    void begin(Packet lowest, long start, long time) {
        marks.begin(lowest, start, time);
        if (resumption == null) {
            marks.store(position, start, publisher.nextSequence(), 1);
        }
    }

    void noteChange(boolean isSameSession, long start, long last) {
        if (resumption == null && ++changes <= MOST_NOTED_CHANGES) {
            notes.accept("the feed " + (isSameSession ? "started its sequence again" : "changed its session") + " at "
                    + Units.count(start) + ", after " + Units.count(last) + "; the ring goes on at "
                    + Units.count(publisher.nextSequence())
                    + (changes == MOST_NOTED_CHANGES ? "; further changes are only counted" : ""));
        }
    }

    /** Publishes a packet's messages from a sequence on. Returns false if the ring has them all from before. */
    boolean packet(Packet packet, long from, long time) throws InterruptedException {
        int skip = (int) (from - packet.first);
        Resumption pending = resumption;
        if (pending != null) {
            if (!pending.isNew(packet, time)) {
                return false;
            }
            skip = resume(pending, packet);
        }
        if (!packet.isHeartbeat()) {
            position.storeLast(marks.last(packet));
            if (protocol == Protocol.CME_MDP3 && packet.count != 1) {
                marks.store(position, packet.first, publisher.nextSequence() - skip, packet.count);
            }
        }
        publisher.useTime(time);
        int at = packet.body;
        for (int index = 0; at < packet.limit; index++) {
            int length = packet.lengthAt(at);
            at += Packet.PREFIX;
            if (index >= skip) {
                message(packet.typeAt(at, length), packet.array, at, length);
            }
            at += length;
        }
        return true;
    }

    /** Returns false if the ring has it from before. */
    boolean datagram(Packet packet, long time) throws InterruptedException {
        int length = packet.limit - packet.offset;
        if (time != MessageHandler.NO_TIME && !load.isNew(packet.array, packet.offset, length)) {
            return false;
        }
        publisher.useTime(time);
        message(type, packet.array, packet.offset, length);
        return true;
    }

    void lostDatagrams(long count) throws InterruptedException {
        long left = load.newOfGap(count);
        if (left > 0) {
            declare(left);
        }
    }

    /** While it is yet to resume, the next packet that is new shows what is left of the gap. */
    void gap(long count) throws InterruptedException {
        if (resumption == null) {
            declare(count);
        }
    }

    void finish() {
        load.finish();
        if (resumption != null) {
            say(resumption, resumption.nothingNew());
        }
    }

    boolean isWhole() {
        return gaps == 0 && !isDoubted;
    }

    String summary() {
        return "published " + Units.count(messages, "message") + ", with "
                + (gaps == 0 ? "no gaps" : Units.count(gaps, "gap") + " of " + Units.count(lost, protocol.unit()))
                + (changes > MOST_NOTED_CHANGES ? ", over " + Units.count(changes + 1) + " starts of the feed" : "");
    }

    /**
     * At the first packet that is new: declares what the ring has missed, and returns how many of the packet's messages it
     * has. The position is stored before each gap, so that a kill here loses no word of them.
     */
    private int resume(Resumption pending, Packet packet) throws InterruptedException {
        resumption = null;
        Place saved = pending.saved;
        say(pending, pending.note(packet));
        long next = saved.next();
        if (pending.isInSavedNumbering()) {
            marks.store(position, next, publisher.nextSequence() - saved.done(), saved.span());
            if (packet.first <= next) {
                return protocol == Protocol.CME_MDP3 ? saved.done() : (int) (next - packet.first);
            }
        } else if (saved.done() > 0) {
            position.store(saved, publisher.nextSequence());
        }
        if (saved.done() > 0) {
            declare(saved.span() - saved.done()); // the rest of the packet that a kill fell in
            next++;
        }
        if (!pending.isInSavedNumbering()) {
            next = pending.startOfNumbering(packet);
            marks.store(position, next, publisher.nextSequence(), 1);
        }
        if (packet.first > next) {
            declare(packet.first - next);
        }
        return 0;
    }

    private void say(Resumption pending, String note) {
        notes.accept(note);
        if (pending.hasMetOtherContents()) {
            isDoubted = true;
            notes.accept("the packets that were passed over are not the ones in the ring, though they have the same"
                    + " session and numbers; publish them to another ring");
        }
    }

    private void declare(long count) throws InterruptedException {
        long first = publisher.nextSequence();
        GapPublisher.declare(publisher, count);
        gaps += first == gapEnd ? 0 : 1;
        gapEnd = first + count;
        lost += count;
    }

    private void message(int messageType, byte[] array, int offset, int length) throws InterruptedException {
        if (length <= maxMessage) {
            publisher.publish(messageType, array, offset, length);
            messages++;
            return;
        }
        if (!saidTooLong) {
            saidTooLong = true;
            notes.accept("a message of " + length + " bytes does not fit the ring, which takes " + maxMessage
                    + ", so each such message becomes a gap; roll the ring to a larger --max-message");
        }
        declare(1);
    }
}
