package io.stampring.internal.ring;

import static io.stampring.StampringException.Reason.IN_USE;
import static io.stampring.internal.layout.Locks.PUBLISHER_ROLE;
import static io.stampring.internal.layout.PublisherBlock.ENTRY_EPOCH_OFFSET;
import static io.stampring.internal.layout.PublisherBlock.ENTRY_FIRST_SEQUENCE_OFFSET;
import static io.stampring.internal.layout.PublisherBlock.ENTRY_PID_OFFSET;
import static io.stampring.internal.layout.PublisherBlock.ENTRY_PREVIOUS_STATE_OFFSET;
import static io.stampring.internal.layout.PublisherBlock.STATE_CLOSED;
import static io.stampring.internal.layout.PublisherBlock.STATE_DEAD;
import static io.stampring.internal.layout.PublisherBlock.STATE_LIVE;
import static io.stampring.internal.layout.PublisherBlock.STATE_NONE;

import io.stampring.StampringException;
import io.stampring.internal.file.LockWait;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.os.Memory;
import org.jspecify.annotations.Nullable;

/** The succession of a ring's publishers, each with an epoch: who holds the ring, and how the last few ended. */
public final class Epochs {
    private final RingFile ring;
    private final long statusAddress;

    /** One publisher's time: it published {@code [firstSequence, endSequence)}. */
    public record Epoch(long number, int state, long pid, long firstSequence, long endSequence) {}

    private record Entry(long firstSequence, long pid, int previousState) {}

    public Epochs(RingFile ring) {
        this.ring = ring;
        statusAddress = ring.publisherWord(PublisherBlock.STATUS_OFFSET);
    }

    /** Takes the publisher's lock, or says who has it. A roll holds it only for a moment. */
    public void claim() {
        for (LockWait wait = new LockWait(); !ring.shared().tryClaim(PUBLISHER_ROLE); ) {
            ring.shared().checkLinked();
            Epoch current = current();
            if (current.state() != STATE_LIVE && wait.pause()) {
                continue;
            }
            String holder = current.state() == STATE_LIVE
                    ? "process " + current.pid() + " (epoch " + current.number() + ")"
                    : "a process that is just starting or ending";
            throw new StampringException(
                    IN_USE,
                    ring.shared().path() + " already has a publisher: " + holder
                            + "; stop that one first, or publish to another ring");
        }
        ring.shared().checkLinked();
    }

    /** Opens the next epoch, under the claim. */
    public void begin(long firstSequence) {
        long previous = recordedStatus();
        long epoch = PublisherBlock.epoch(previous) + 1;
        int ending = PublisherBlock.state(previous) == STATE_LIVE ? STATE_DEAD : PublisherBlock.state(previous);
        setStatus(epoch - 1, ending); // or our lock would seem to revive a dead predecessor
        ring.shared().declareAlive(PUBLISHER_ROLE);

        long entry = ring.publisherWord(PublisherBlock.entryOffset(epoch));
        Memory.putLongOpaque(entry + ENTRY_EPOCH_OFFSET, 0);
        Memory.storeStoreFence(); // the entry is a seqlock too; pairs with the acquiring loads in entry()
        Memory.putLong(entry + ENTRY_FIRST_SEQUENCE_OFFSET, firstSequence);
        Memory.putLong(entry + ENTRY_PID_OFFSET, ProcessHandle.current().pid());
        Memory.putLong(entry + ENTRY_PREVIOUS_STATE_OFFSET, ending);
        Memory.putLongRelease(entry + ENTRY_EPOCH_OFFSET, epoch);
        setStatus(epoch, STATE_LIVE);
    }

    /** Ends the current epoch in this state, unless it has ended already. Under the claim. */
    public void end(int state) {
        long status = Memory.getLong(statusAddress);
        if (PublisherBlock.state(status) == STATE_LIVE) {
            setStatus(PublisherBlock.epoch(status), state);
        }
    }

    /** The status word as stored, which goes on saying "live" after a death. */
    public long recordedStatus() {
        long status = Memory.getLongAcquire(statusAddress); // pairs with setStatus: the epoch's messages are visible
        int state = PublisherBlock.state(status);
        if (status < 0 || state > STATE_DEAD || (state == STATE_NONE) != (PublisherBlock.epoch(status) == 0)) {
            throw ring.damaged("its publisher status is " + status);
        }
        return status;
    }

    /** The status word, corrected by a probe of the publisher's lock. */
    public long probedStatus() {
        while (true) {
            long status = recordedStatus();
            if (PublisherBlock.state(status) != STATE_LIVE || ring.shared().isAlive(PUBLISHER_ROLE)) {
                return status;
            }
            if (recordedStatus() == status) { // or else it closed, or was succeeded, while we probed
                return PublisherBlock.status(PublisherBlock.epoch(status), STATE_DEAD);
            }
        }
    }

    public Epoch current() {
        while (true) {
            long status = probedStatus();
            long number = PublisherBlock.epoch(status);
            Entry entry = number == 0 ? new Entry(0, 0, STATE_NONE) : entry(number);
            long end = number == 0 ? 0 : ring.published();
            if (PublisherBlock.epoch(recordedStatus()) == number) {
                if (entry == null) {
                    throw ring.damaged("its log of publishers lacks epoch " + number);
                }
                return new Epoch(number, PublisherBlock.state(status), entry.pid(), entry.firstSequence(), end);
            }
        }
    }

    /** Null if the epoch is yet to come, or has dropped out of the log. */
    public @Nullable Epoch find(long number) {
        Epoch current = current();
        if (number >= current.number() || number < 1) {
            return number == current.number() ? current : null;
        }
        Entry entry = entry(number);
        Entry successor = entry(number + 1);
        if (entry == null || successor == null) {
            return null;
        }
        int state = successor.previousState() == STATE_CLOSED ? STATE_CLOSED : STATE_DEAD;
        return new Epoch(number, state, entry.pid(), entry.firstSequence(), successor.firstSequence());
    }

    private @Nullable Entry entry(long epoch) {
        long address = ring.publisherWord(PublisherBlock.entryOffset(epoch));
        long before = Memory.getLongAcquire(address + ENTRY_EPOCH_OFFSET);
        Entry entry = new Entry(
                Memory.getLongAcquire(address + ENTRY_FIRST_SEQUENCE_OFFSET),
                Memory.getLongAcquire(address + ENTRY_PID_OFFSET),
                (int) Memory.getLongAcquire(address + ENTRY_PREVIOUS_STATE_OFFSET));
        return before == epoch && Memory.getLongAcquire(address + ENTRY_EPOCH_OFFSET) == epoch ? entry : null;
    }

    private void setStatus(long epoch, int state) {
        Memory.putLongRelease(statusAddress, PublisherBlock.status(epoch, state)); // pairs with recordedStatus
    }
}
