package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.StampringException;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessagesLostException;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberInfo;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import java.util.List;
import java.util.SplittableRandom;
import org.agrona.DirectBuffer;

/** Subscribes under any contract, makes every call, and tells the {@link Contract} what it meets. */
final class SubscriberProcess extends Machine.Process {
    final int number;

    private final World world;
    private final Machine machine;
    private Subscriber subscriber;
    private Opening opening;
    private Contract contract;
    /** The contract of its durable name, while the ring knows that. */
    private Contract durable;

    private boolean joining;
    private long lastHandled;
    private long received;
    private long lost;
    private Mischief mischief = Mischief.NONE;
    private int eventsBeforeMischief;

    /** What a handler does at one of the messages or gaps of a poll. */
    private enum Mischief {
        NONE,
        THROW,
        END_BATCH,
        ACKNOWLEDGE,
        CLOSE
    }

    private static final class HandlerFailure extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    SubscriberProcess(World world, int number) {
        this.world = world;
        this.number = number;
        machine = world.machine;
    }

    boolean isUp() {
        return subscriber != null;
    }

    boolean isAway() {
        return durable != null && (contract != durable || !isUp());
    }

    boolean isGating() {
        return isUp() && contract.isGating();
    }

    boolean hasRow() {
        return isUp() && !opening.readOnly;
    }

    Subscriber subscriber() {
        return subscriber;
    }

    long position() {
        return isUp() ? contract.next() : -1;
    }

    String durableName() {
        return "d" + number;
    }

    /** Null if there is nothing to follow. */
    Contract followable() {
        return isGating() || (joining && contract.isGating()) ? contract : durable;
    }

    void start(Opening chosen) {
        if (world.subscribers.stream().anyMatch(other -> other.isLookingFor(this))) {
            return; // the oracle could not tell which bearer of the name it found
        }
        boolean resumes = chosen.delivery == Delivery.DURABLE && durable != null;
        String name = chosen.delivery == Delivery.DURABLE ? durableName() : "s" + number;
        machine.call(() -> name + (resumes ? " resumes " : " opens ") + chosen);
        opening = chosen;
        contract = resumes ? durable : new Contract(world, name, chosen.delivery);
        contract.unfollowUnless(chosen.upstreams);
        SubscriberOptions options = chosen.options(name);
        long pauses = machine.pauses();
        joining = true;
        try {
            subscriber = Subscriber.open(world.ring, chosen.handlesGaps ? options.onGap(this::onGap) : options);
        } catch (StampringException e) {
            machine.say(() -> "  is refused: " + e.reason());
            chosen.checkRefusal(e, this, wasRaced(pauses));
            contract.ended = !resumes;
            joining = false;
            return;
        }
        joining = false;
        begin(resumes, wasRaced(pauses));
    }

    void poll(SplittableRandom random) {
        plan(random);
        poll(random.nextBoolean() ? random.nextInt(1, 4) : 1000);
    }

    void poll(int limit) {
        call("polls " + limit, () -> {
            beforePoll();
            long before = received;
            int count = subscriber.poll(this::onMessage, limit);
            check(count == received - before && count <= limit, "poll returns what it delivered", () -> "" + count);
        });
    }

    /** The two must agree: a wait neither sleeps through what a poll would give, nor wakes for nothing. */
    void awaitAndPoll(SplittableRandom random) {
        long pauses = machine.pauses();
        long position = position();
        int millis = random.nextBoolean() ? 0 : 100;
        Wakeup[] wakeup = {null};
        boolean blocking = millis == 0 || random.nextBoolean();
        call(blocking ? "awaits " + millis + " ms" : "asks to be woken", () -> {
            try {
                wakeup[0] = blocking ? subscriber.await(millis, MILLISECONDS) : machine.await(subscriber::whenReady);
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
        });
        if (isUp()) {
            poll(1);
            boolean moved = position() > position;
            check(
                    machine.pauses() != pauses || (wakeup[0] == Wakeup.READY ? moved : !moved || millis == 0),
                    "await says whether poll has something",
                    () -> contract.name + " woke with " + wakeup[0]);
        }
        if (isUp()) {
            checkEnd();
        }
    }

    void acknowledge(SplittableRandom random) {
        long sequence = random.nextInt(3) > 0 ? lastHandled : position() - random.nextInt(1, 5);
        call("acknowledges " + sequence, () -> acknowledge(sequence));
    }

    /** As the docs ask of a subscriber that is about to wait. */
    void acknowledgeAllMessages() {
        if (isUp() && contract.manual && lastHandled >= 0) {
            call("acknowledges " + lastHandled, () -> acknowledge(lastHandled));
        }
    }

    void skip(boolean justOne) {
        if (justOne) {
            skipOne();
        } else {
            skipToNewest();
        }
    }

    private void skipOne() {
        call("skips one", () -> {
            long next = contract.next();
            boolean waiting = next < world.history.certainEnd() && !contract.isFollower();
            contract.movingUnseen = true;
            boolean skipped = subscriber.skip();
            boolean message = !world.history.messagesIn(next, next + 1).isEmpty();
            check(
                    skipped
                            ? message || next >= world.history.certainEnd() && next < world.history.possibleEnd()
                            : !waiting || !message || next < world.oldest() || contract.mayRefuseToSkip(),
                    "a skip passes over one message, if there is one",
                    () -> contract.name + " at " + next + " got " + skipped);
            if (skipped) {
                contract.passOver(1);
            }
        });
    }

    private void skipToNewest() {
        call("skips to the newest", () -> {
            long newest = world.history.certainEnd() - 1;
            contract.movingUnseen = true;
            long count = subscriber.skipToNewest();
            long position = contract.next() + count;
            check(
                    count == 0
                            ? position >= newest || contract.mayRefuseToSkip() || contract.isFollower()
                            : (position >= newest || contract.isFollower())
                                    && position < world.history.possibleEnd()
                                    && contract.haveUpstreamsFinished(position),
                    "a skip goes to the newest message that the upstreams have released",
                    () -> contract.name + " went to " + position);
            if (count > 0) {
                contract.passOver(count);
            }
        });
    }

    void close() {
        String name = contract.name;
        machine.call(() -> name + " closes");
        Subscriber closing = subscriber;
        subscriber = null;
        contract.ended = contract != durable;
        closing.close();
        contract.afterCall();
    }

    void forget() {
        if (isAway()) {
            machine.call(() -> durableName() + " is forgotten");
            durable.ended = true;
            long pauses = machine.pauses();
            try {
                Ring.forget(world.ring, durableName());
            } catch (StampringException e) {
                if (e.reason() != StampringException.Reason.IN_USE || !wasRaced(pauses)) {
                    throw e;
                }
            }
            findDurableName();
        }
    }

    /** Decides what the handlers of the next poll get up to. */
    void plan(SplittableRandom random) {
        mischief = random.nextInt(4) == 0 ? Mischief.values()[random.nextInt(Mischief.values().length)] : Mischief.NONE;
        eventsBeforeMischief = random.nextInt(3);
    }

    void beforePoll() {
        contract.movingUnseen = !opening.handlesGaps;
    }

    /** For a set, which does not say whose poll threw. Several may be fit to halt, and then any of them will do. */
    boolean isSourceOf(RuntimeException e) {
        if (e instanceof MessagesLostException) {
            return isUp() && subscriber.lost() > lost;
        }
        return e instanceof StampringException ? contract.mayHalt() : e instanceof HandlerFailure || !isUp();
    }

    /** Takes what a poll or a wait has thrown, and throws it again if the docs do not provide for it. */
    void onThrown(RuntimeException e) {
        if (e instanceof MessagesLostException gap && !opening.handlesGaps) {
            onGap(gap.first(), gap.count());
        } else if (e instanceof StampringException failure
                && failure.reason() == StampringException.Reason.PEER_ENDED) {
            machine.say(() -> "  is told that an upstream has ended");
            check(
                    contract.mayHalt(),
                    "a follower halts only after all that an upstream finished before it ended",
                    () -> contract.name + " halted at " + position());
            close();
        } else if (!(e instanceof HandlerFailure || (e instanceof IllegalStateException && !isUp()))) {
            throw e;
        }
    }

    void afterCall() {
        mischief = Mischief.NONE;
        contract.afterCall();
        check(
                !isUp()
                        || List.of(subscriber.position(), subscriber.received(), subscriber.lost())
                                .equals(List.of(contract.next(), received, lost)),
                "position, received and lost are exact",
                () -> contract.name + " is at " + subscriber.position());
    }

    void onMessage(long sequence, int type, DirectBuffer message) {
        String name = contract.name;
        machine.say(() -> "  " + name + " gets " + sequence);
        contract.onMessage(sequence);
        world.history.checkMessage(sequence, type, message);
        machine.beforeAccess(true); // it writes its output, and the message must outlast that
        world.history.checkMessage(sequence, type, message);
        makeMischief();
        if (isUp()) {
            contract.onHandled(sequence);
            lastHandled = sequence;
            received++;
            machine.tally().messages++;
        }
    }

    @Override
    void onKilled() {
        if (joining && contract.delivery == Delivery.DURABLE) {
            durable = contract;
        }
        if (contract != null) {
            contract.ended |= contract != durable;
        }
        subscriber = null;
        joining = false;
        mischief = Mischief.NONE;
        findDurableName();
    }

    private void begin(boolean resumes, boolean raced) {
        long start = subscriber.position();
        machine.say(() -> "  starts at " + start);
        if (resumes) {
            contract.onResumed(start);
        } else {
            opening.checkStart(start);
            contract.onJoined(start);
        }
        check(
                raced || opening.upstreams.stream().noneMatch(upstream -> upstream.waitsFor(contract)),
                "a cycle is refused",
                () -> contract.name + " closed one");
        durable = opening.delivery == Delivery.DURABLE ? contract : durable;
        contract.manual = opening.manual;
        contract.mayHaltEarly = raced || opening.readOnly || world.geometry.isShortOfRows();
        contract.follow(opening.upstreams);
        lastHandled = -1;
        received = 0;
        lost = 0;
    }

    /** After a kill in the middle of joining or forgetting, only the ring knows whether the name is there. */
    private void findDurableName() {
        if (durable != null) {
            SubscriberInfo row = world.info().subscribers().stream()
                    .filter(each -> each.name().equals(durableName()) && each.state() == SubscriberInfo.State.AWAY)
                    .findAny()
                    .orElse(null);
            durable.onLookedUp(row);
            durable = row == null ? null : durable;
        }
    }

    private void onGap(long first, long count) {
        String name = contract.name;
        machine.say(() -> "  " + name + " loses " + first + ".." + (first + count - 1));
        contract.onGap(first, count);
        lost += count;
        machine.tally().gaps++;
        if (opening.handlesGaps) {
            machine.beforeAccess(true);
            makeMischief();
        }
    }

    private void makeMischief() {
        Mischief now = eventsBeforeMischief-- == 0 ? mischief : Mischief.NONE;
        if (now != Mischief.NONE) {
            machine.say(() -> "  its handler does " + now);
        }
        switch (now) {
            case THROW -> throw new HandlerFailure();
            case END_BATCH -> subscriber.endBatch();
            case ACKNOWLEDGE -> acknowledge(lastHandled);
            case CLOSE -> close();
            case NONE -> {}
        }
    }

    private void acknowledge(long sequence) {
        contract.beforeAcknowledge(sequence);
        subscriber.acknowledge(sequence);
    }

    private void checkEnd() {
        boolean wasLive = world.publisher.isUp();
        long changes = world.publisher.changes();
        long published = world.history.certainEnd();
        long pending = subscriber.pending();
        check(
                pending >= published - position() && pending <= Math.max(0, world.history.possibleEnd() - position()),
                "pending is what was published and not polled",
                () -> contract.name + " says " + pending);
        check(
                !subscriber.isFinished()
                        || (position() >= published
                                && !(wasLive && world.publisher.isUp() && world.publisher.changes() == changes)),
                "the end comes only after the publisher's, and after all that it published",
                () -> contract.name + " ended at " + position());
    }

    private void call(String what, Runnable call) {
        String name = contract.name;
        machine.call(() -> name + " " + what);
        try {
            call.run();
        } catch (RuntimeException e) {
            onThrown(e);
        }
        afterCall();
    }

    private boolean isLookingFor(SubscriberProcess other) {
        return joining && opening.upstreams.stream().anyMatch(each -> each.name.endsWith("" + other.number));
    }

    private boolean wasRaced(long pausesBefore) {
        return machine.pauses() != pausesBefore || machine.isAnyPaused();
    }
}
