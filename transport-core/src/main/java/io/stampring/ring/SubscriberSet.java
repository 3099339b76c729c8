package io.stampring.ring;

import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.SleeperSet;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.agrona.CloseHelper;
import org.agrona.concurrent.Agent;

/**
 * Several subscribers on one thread, which is also how several publisher processes feed one consumer. Each has a
 * handler of its own, and so its source is known. Closing the set closes them all.
 *
 * <pre>{@code
 * SubscriberSet feeds = new SubscriberSet();
 * for (String venue : venues) {
 *     feeds.add(Subscriber.open(topics.path(venue)), (sequence, type, message) -> onQuote(venue, message));
 * }
 * while (running) {
 *     feeds.await(1, SECONDS);
 *     feeds.poll(64);
 * }
 * }</pre>
 *
 * <p>One thread at a time may use it, and its handlers may add and remove. Any thread may call {@link #close}.
 */
public final class SubscriberSet implements AutoCloseable {
    private final SleeperSet sleepers = new SleeperSet();
    private volatile Member[] members = {};
    private int turn;

    private record Member(Subscriber subscriber, MessageHandler handler) {}

    /** An empty set. */
    public SubscriberSet() {}

    /** Adds a subscriber that is not in the set yet. */
    public SubscriberSet add(Subscriber subscriber, MessageHandler handler) {
        if (Stream.of(members).anyMatch(member -> member.subscriber() == subscriber)) {
            throw new IllegalArgumentException(
                    "that subscriber is in the set already; open another for a second handler");
        }
        Member added = new Member(Objects.requireNonNull(subscriber), Objects.requireNonNull(handler));
        members = Stream.concat(Stream.of(members), Stream.of(added)).toArray(Member[]::new);
        return this;
    }

    /** Takes a subscriber out, and leaves it open. False if it was not in the set. */
    public boolean remove(Subscriber subscriber) {
        Member[] before = members;
        members = Stream.of(before)
                .filter(member -> member.subscriber() != subscriber)
                .toArray(Member[]::new);
        return members.length < before.length;
    }

    /**
     * Gives each subscriber a turn of up to {@code limit} messages, and returns how many there were in all. After an
     * exception the next call goes on with the next subscriber, so neither a busy ring nor a failing one starves the
     * others. Allocates nothing.
     */
    public int poll(int limit) {
        Member[] round = members;
        int count = 0;
        // A throttled member misses its turn, and so delays no other. But 0 has to mean that none has a message.
        for (boolean missed = true; missed && count == 0 && round == members; ) {
            missed = false;
            for (int i = 0; i < round.length && round == members; i++) {
                int index = turn < round.length ? turn : 0;
                turn = index + 1;
                Member member = round[index];
                if (member.subscriber().loop().isBetweenSteps()) {
                    missed = true;
                } else {
                    count += member.subscriber().poll(member.handler(), limit);
                }
            }
        }
        return count;
    }

    /**
     * As {@link Subscriber#await}, on all the subscribers at once: it returns what one of them would. After {@code
     * READY}, {@linkplain #poll poll} the set. After {@code PUBLISHER_CHANGED} or {@code UNLINKED}, ask each subscriber
     * for its {@link Subscriber#publisher() publisher} or whether it {@link Subscriber#isUnlinked isUnlinked}. An empty
     * set sleeps for the whole time.
     */
    public Wakeup await(long timeout, TimeUnit unit) throws InterruptedException {
        Member[] all = members;
        for (Member member : all) {
            member.subscriber().checkCanWait();
        }
        long remaining = Math.max(0, unit.toNanos(timeout));
        try {
            for (long deadline = System.nanoTime() + remaining; ; remaining = deadline - System.nanoTime()) {
                Backoff.checkInterrupt();
                Wakeup wakeup = checkForWakeup(all, remaining > 0);
                if (wakeup != Wakeup.TIMEOUT || remaining <= 0) {
                    return wakeup;
                }
                sleepers.sleep(remaining);
                sleepers.clear();
            }
        } finally {
            sleepers.clear();
        }
    }

    /** Whether {@link Subscriber#isFinished} holds for them all. */
    public boolean isFinished() {
        for (Member member : members) {
            if (!member.subscriber().isFinished()) {
                return false;
            }
        }
        return true;
    }

    /** The set as an agent that {@linkplain FailurePolicy#RETRY delivers a message again} if its handler throws. */
    public Agent asAgent(String name) {
        return asAgent(name, FailurePolicy.RETRY);
    }

    /**
     * The set as an agent, to which an {@link org.agrona.concurrent.AgentRunner} gives a thread, an idle strategy and
     * an error handler. That handler hears of every failure. Closing the runner closes the set. The agent ends by
     * itself when a subscriber is closed, a ring is damaged or an upstream has ended, and at an {@link Error} unless
     * the policy skips the message that caused it.
     *
     * @param name becomes the thread's name
     * @param policy what becomes of a message whose handler throws
     */
    public Agent asAgent(String name, FailurePolicy policy) {
        return new SetAgent(this, name, Objects.requireNonNull(policy, "policy"));
    }

    /** Closes every subscriber in the set. */
    @Override
    public void close() {
        CloseHelper.closeAll(subscribers());
    }

    List<Subscriber> subscribers() {
        return Stream.of(members).map(Member::subscriber).toList();
    }

    private Wakeup checkForWakeup(Member[] all, boolean announce) {
        for (Member member : all) { // first, since each flag that is raised costs a publisher a wake-up
            if (member.subscriber().isReady()) {
                return Wakeup.READY;
            }
        }
        for (Member member : all) {
            Wakeup wakeup = member.subscriber().checkForWakeup(announce);
            if (wakeup != Wakeup.TIMEOUT) {
                return wakeup;
            }
            sleepers.add(member.subscriber().sleeper());
        }
        return Wakeup.TIMEOUT;
    }
}
