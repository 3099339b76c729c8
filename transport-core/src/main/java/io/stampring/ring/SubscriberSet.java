package io.stampring.ring;

import io.stampring.StampringException;
import java.util.Objects;
import java.util.stream.Stream;
import org.agrona.CloseHelper;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentTerminationException;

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
 *     idle.idle(feeds.poll(64));
 * }
 * }</pre>
 *
 * <p>One thread at a time may use it, and its handlers may add and remove. Any thread may call {@link #close}.
 */
public final class SubscriberSet implements AutoCloseable {
    private static final int AGENT_LIMIT = 256;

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
     * Polls each subscriber once, for up to {@code limit} messages, and returns how many there were in all. After an
     * exception the next call goes on with the next subscriber, so neither a busy ring nor a failing one starves the
     * others. Allocates nothing.
     */
    public int poll(int limit) {
        Member[] round = members;
        int count = 0;
        for (int i = 0; i < round.length && round == members; i++) {
            int index = turn < round.length ? turn : 0;
            turn = index + 1;
            count += round[index].subscriber().poll(round[index].handler(), limit);
        }
        return count;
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

    /**
     * The set as an agent, to which an {@link org.agrona.concurrent.AgentRunner} gives a thread, an idle strategy and
     * an error handler. Closing the runner closes the set. A message whose handler threw is delivered again, so an
     * error handler that cannot cure the cause should throw {@link AgentTerminationException}. The agent ends by itself
     * when a subscriber is closed, a ring is damaged or an upstream has ended.
     *
     * @param name becomes the thread's name
     */
    public Agent asAgent(String name) {
        return new Agent() {
            @Override
            public int doWork() {
                try {
                    return poll(AGENT_LIMIT);
                } catch (StampringException | IllegalStateException e) {
                    throw isBeyondCure(e) ? new AgentTerminationException(e.getMessage(), e) : e;
                }
            }

            @Override
            public void onClose() {
                close();
            }

            @Override
            public String roleName() {
                return name;
            }
        };
    }

    /** Closes every subscriber in the set. */
    @Override
    public void close() {
        CloseHelper.closeAll(Stream.of(members).map(Member::subscriber).toList());
    }

    private boolean isBeyondCure(RuntimeException e) {
        return e instanceof StampringException failure
                ? failure.reason() == StampringException.Reason.BAD_FILE
                        || failure.reason() == StampringException.Reason.PEER_ENDED
                : Stream.of(members).anyMatch(member -> member.subscriber().isClosed());
    }
}
