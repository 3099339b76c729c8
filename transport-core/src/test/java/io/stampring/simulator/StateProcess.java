package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.StampringException;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessageSource;
import io.stampring.state.Snapshot;
import io.stampring.state.StateSubscriber;
import java.util.SplittableRandom;
import org.agrona.DirectBuffer;

/** A {@link StateSubscriber}, and its oracle: a snapshot, then exactly the messages after it, until it loses one. */
final class StateProcess extends Machine.Process {
    private final World world;
    private final Machine machine;
    private StateSubscriber subscriber;
    /** Null if the subscriber is polled by itself. */
    private MessageSource source;

    private boolean lossless;
    /** The sequence that it needs, or -1 before its first snapshot. */
    private long next;

    private long joinedBy;
    private int callsBeforeFailure;

    private static final class HandlerFailure extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    StateProcess(World world) {
        this.world = world;
        machine = world.machine;
    }

    boolean isUp() {
        return subscriber != null;
    }

    boolean isGating() {
        return isUp() && lossless;
    }

    long position() {
        return isUp() ? next : -1;
    }

    void start(SplittableRandom random) {
        Delivery delivery = random.nextBoolean() ? Delivery.LOSSLESS : Delivery.LOSSY;
        machine.call(() -> "state subscriber opens " + delivery);
        lossless = delivery == Delivery.LOSSLESS;
        next = -1;
        call(() -> {
            subscriber = StateSubscriber.open(world.ring, world.state, delivery, this::onSnapshot);
            source = random.nextBoolean() ? subscriber.asSource() : null;
        });
    }

    void poll(SplittableRandom random) {
        if (random.nextInt(4) == 0) {
            machine.call(() -> "state subscriber awaits");
            try {
                subscriber.await(50, MILLISECONDS);
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
        }
        poll(random.nextBoolean() ? 2 : 1000, random.nextInt(6) == 0 ? random.nextInt(3) : -1);
    }

    void poll(int limit, int failAtCall) {
        machine.call(() -> "state subscriber polls " + limit);
        callsBeforeFailure = failAtCall;
        call(() -> {
            if (source == null) {
                subscriber.poll(this::onMessage, limit);
            } else {
                source.poll(this::onMessage, limit);
            }
        });
    }

    void close() {
        machine.call(() -> "state subscriber closes");
        subscriber.close();
        subscriber = null;
    }

    @Override
    void onKilled() {
        subscriber = null;
    }

    private void call(Runnable call) {
        long changes = world.publisher.changes();
        boolean wasLive = world.publisher.isUp();
        try {
            call.run();
        } catch (HandlerFailure e) {
            machine.say(() -> "  its handler throws");
        } catch (StampringException e) {
            machine.say(() -> "  is refused: " + e.reason());
            boolean nobodyCommits = !wasLive || !world.publisher.isUp() || world.publisher.changes() != changes;
            if (e.reason() == StampringException.Reason.FULL && world.geometry.isShortOfRows()) {
                if (isUp()) {
                    close();
                }
            } else if (e.reason() != StampringException.Reason.MESSAGES_LOST || !nobodyCommits) {
                throw e;
            }
        }
    }

    private void onSnapshot(Snapshot snapshot) {
        long position = snapshot.position();
        machine.say(() -> "  gets a snapshot at " + position);
        machine.beforeAccess(true);
        check(
                Long.toString(position).equals(new String(snapshot.get(PublisherProcess.KEY))),
                "a snapshot holds one commit",
                () -> "at " + position);
        long oldest = world.oldest();
        boolean lapped = lossless ? next < Math.min(oldest, joinedBy) : oldest > 0;
        check(
                next < 0 || lapped || world.history.hasGapAfter(next),
                "a second snapshot comes only after a loss",
                () -> "it needed " + next + ", and the ring starts at " + oldest);
        failIfDue();
        next = position;
        joinedBy = world.history.possibleEnd();
        machine.tally().snapshots++;
    }

    private void onMessage(long sequence, int type, DirectBuffer message) {
        machine.say(() -> "  gets " + sequence);
        check(sequence == next, "exactly the messages after a snapshot follow it", () -> sequence + " for " + next);
        machine.beforeAccess(true);
        world.history.checkMessage(sequence, type, message);
        failIfDue();
        next++;
    }

    private void failIfDue() {
        if (callsBeforeFailure-- == 0) {
            throw new HandlerFailure();
        }
    }
}
