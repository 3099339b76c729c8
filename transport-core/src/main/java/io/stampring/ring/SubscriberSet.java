package io.stampring.ring;

import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.Sleeper;
import io.stampring.internal.file.SleeperSet;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.agrona.CloseHelper;
import org.agrona.concurrent.Agent;
import org.jspecify.annotations.Nullable;

/**
 * Several subscribers and sources on one thread, which is also how several publisher processes feed one consumer. Each
 * has a handler of its own, and so it is known where a message is from. Closing the set closes them all.
 *
 * <pre>{@code
 * SubscriberSet orders = new SubscriberSet()
 *         .follow(topics, "orders.*", SubscriberOptions.lossless(),
 *                 (topic, source) -> (sequence, type, message) -> onOrder(topic, message));
 * while (running) {
 *     orders.await(1, SECONDS);
 *     orders.poll(64);
 * }
 * }</pre>
 *
 * <p>One thread at a time may use it, and its handlers may add and remove. Any thread may call {@link #close}.
 */
public final class SubscriberSet implements AutoCloseable {
    private final SleeperSet sleepers = new SleeperSet();
    private volatile SetMember[] members = {};
    private TopicWatch[] patterns = {};
    private int turn;
    private @Nullable SetMember thrower;

    private volatile boolean closed;

    /** An empty set. */
    public SubscriberSet() {}

    /** Adds a subscriber that is not in the set yet. */
    public SubscriberSet add(Subscriber subscriber, MessageHandler handler) {
        return add(new SubscriberMember(Objects.requireNonNull(subscriber), Objects.requireNonNull(handler)));
    }

    /** Adds a source that is not in the set yet. It stays there when it is finished. */
    public SubscriberSet add(MessageSource source, MessageHandler handler) {
        return add(new SourceMember(Objects.requireNonNull(source), Objects.requireNonNull(handler)));
    }

    /**
     * {@linkplain MessageSource#follow Follows} every topic that matches a pattern, now and later. Those that are there
     * now start where the options say, and one that appears later is read from its first message. A topic is closed and
     * dropped once its ring is deleted, has no publisher and has been read. A file that cannot be subscribed to makes
     * this call or a poll throw once, and the others go on.
     *
     * @param pattern a topic's name, in which {@code *} stands for any characters and {@code ?} for one
     * @param onTopic gives the handler for each topic that is taken in, and may {@linkplain MessageSource#listen listen}
     */
    public SubscriberSet follow(
            Topics topics,
            String pattern,
            SubscriberOptions options,
            BiFunction<String, MessageSource, MessageHandler> onTopic) {
        return follow(topics, pattern, options, End.never(), onTopic);
    }

    /** The same, with an end for each topic. The set itself is never finished, since more topics may come. */
    public SubscriberSet follow(
            Topics topics,
            String pattern,
            SubscriberOptions options,
            End end,
            BiFunction<String, MessageSource, MessageHandler> onTopic) {
        TopicWatch watch = new TopicWatch(this, topics, pattern, options, end, Objects.requireNonNull(onTopic));
        patterns = Stream.concat(Stream.of(patterns), Stream.of(watch)).toArray(TopicWatch[]::new);
        watch.begin();
        return this;
    }

    /** Takes a subscriber out, and leaves it open. False if it was not in the set. */
    public boolean remove(Subscriber subscriber) {
        return removeReader(subscriber);
    }

    /** Takes a source out, and leaves it open. False if it was not in the set. */
    public boolean remove(MessageSource source) {
        return removeReader(source);
    }

    /**
     * Gives each member a turn of up to {@code limit} messages, and returns how many there were in all. After an
     * exception the next call goes on with the next member, so neither a busy ring nor a failing one starves the others.
     * Allocates nothing for a message.
     */
    public int poll(int limit) {
        if (hasNewTopics()) {
            Stream.of(patterns).forEach(TopicWatch::update);
            checkOpen();
        }
        SetMember[] round = members;
        int count = 0;
        // A throttled member misses its turn, and so delays no other. But 0 has to mean that none has a message.
        for (boolean missed = true; missed && count == 0 && round == members; ) {
            missed = false;
            for (int i = 0; i < round.length && round == members; i++) {
                int index = turn < round.length ? turn : 0;
                turn = index + 1;
                int delivered = poll(round[index], limit);
                missed |= delivered < 0;
                count += Math.max(0, delivered);
            }
        }
        return count;
    }

    /**
     * As {@link Subscriber#await}, on all the members at once: it returns what one of them would. After {@code READY},
     * {@linkplain #poll poll} the set. After {@code PUBLISHER_CHANGED} or {@code UNLINKED}, ask each subscriber for its
     * {@link Subscriber#publisher() publisher} or whether it {@link Subscriber#isUnlinked isUnlinked}. A set of finished
     * sources is ready, and an empty set sleeps for the whole time.
     */
    public Wakeup await(long timeout, TimeUnit unit) throws InterruptedException {
        long limit = Math.max(0, unit.toNanos(timeout));
        try {
            for (long start = System.nanoTime(), waited = 0; ; waited = System.nanoTime() - start) {
                Backoff.checkInterrupt();
                if (hasNewTopics() || isAnyReady() || hasEnded()) {
                    return Wakeup.READY; // first, since each flag that is raised costs a publisher a wake-up
                }
                long sleep = patterns.length > 0 ? SourceWait.LONGEST_SLEEP_NANOS : Long.MAX_VALUE;
                for (SetMember member : members) {
                    if (!member.hasEnded()) {
                        Wakeup wakeup = member.check(waited < limit);
                        if (wakeup != Wakeup.TIMEOUT) {
                            return wakeup;
                        }
                        sleep = Math.min(sleep, addSleeper(member, waited));
                    }
                }
                if (waited >= limit) {
                    return Wakeup.TIMEOUT;
                }
                sleepers.sleep(hasEnded() ? 0 : Math.min(sleep, limit - waited));
                sleepers.clear();
            }
        } finally {
            sleepers.clear();
        }
    }

    /** Whether every subscriber and every source says that it is finished, and the set follows no pattern. */
    public boolean isFinished() {
        for (SetMember member : members) {
            if (!member.isFinished()) {
                return false;
            }
        }
        return patterns.length == 0;
    }

    /** The set as an agent that {@linkplain FailurePolicy#RETRY delivers a message again} if its handler throws. */
    public Agent asAgent(String name) {
        return asAgent(name, FailurePolicy.RETRY);
    }

    /**
     * The set as an agent, to which an {@link org.agrona.concurrent.AgentRunner} gives a thread, an idle strategy and
     * an error handler. That handler hears of every failure. Closing the runner closes the set. The agent ends by
     * itself when a member is closed, a file is damaged or an upstream has ended, at an {@link Error} unless the policy
     * skips the message that caused it, and when all its members are sources that are finished.
     *
     * @param name becomes the thread's name
     * @param policy what becomes of a message whose handler throws
     */
    public Agent asAgent(String name, FailurePolicy policy) {
        return new SetAgent(this, name, Objects.requireNonNull(policy, "policy"));
    }

    /** Closes every member. */
    @Override
    public void close() {
        closed = true;
        CloseHelper.closeAll(members);
    }

    /** The member whose poll has thrown last, if any has since this was last asked. */
    @Nullable
    SetMember takeThrower() {
        SetMember member = thrower;
        thrower = null;
        return member;
    }

    List<SetMember> members() {
        return List.of(members);
    }

    boolean contains(Object reader) {
        for (SetMember member : members) {
            if (member.reader() == reader) {
                return true;
            }
        }
        return false;
    }

    /** Whether it has members, and nothing more can come. */
    boolean hasEnded() {
        SetMember[] all = members;
        for (SetMember member : all) {
            if (!member.hasEnded()) {
                return false;
            }
        }
        return all.length > 0 && patterns.length == 0;
    }

    private int poll(SetMember member, int limit) {
        try {
            return member.poll(limit);
        } catch (Throwable e) {
            thrower = member;
            throw e;
        }
    }

    private SubscriberSet add(SetMember added) {
        if (contains(added.reader())) {
            throw new IllegalArgumentException(
                    "that subscriber is in the set already; open another for a second handler");
        }
        members = Stream.concat(Stream.of(members), Stream.of(added)).toArray(SetMember[]::new);
        return this;
    }

    private boolean removeReader(Object reader) {
        SetMember[] before = members;
        members = Stream.of(before).filter(member -> member.reader() != reader).toArray(SetMember[]::new);
        return members.length < before.length;
    }

    private boolean hasNewTopics() {
        boolean found = false;
        for (TopicWatch pattern : patterns) {
            checkOpen();
            found |= pattern.isReady();
        }
        return found;
    }

    private boolean isAnyReady() {
        for (SetMember member : members) {
            if (member.isReady()) {
                return true;
            }
        }
        return false;
    }

    /** Returns the longest sleep that this member allows. */
    private long addSleeper(SetMember member, long waited) {
        Sleeper sleeper = member.sleeper();
        if (sleeper == null) {
            return Sleeper.pollStep(waited);
        }
        sleepers.add(sleeper);
        return member instanceof SourceMember ? SourceWait.LONGEST_SLEEP_NANOS : Long.MAX_VALUE;
    }

    /** Only for a set that follows a pattern, which must take in no more. It may have done so during the close. */
    private void checkOpen() {
        if (closed) {
            close();
            throw new IllegalStateException("this set of subscribers is closed");
        }
    }
}
