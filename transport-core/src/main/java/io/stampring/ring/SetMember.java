package io.stampring.ring;

import io.stampring.internal.file.Sleeper;
import org.jspecify.annotations.Nullable;

/** What a set and its agent need of a member. A bare subscriber pays for nothing that only a source needs. */
sealed interface SetMember extends AutoCloseable permits SubscriberMember, SourceMember {
    /** The subscriber or the source that was added. */
    Object reader();

    /** Returns how many messages it delivered, or -1 if it is throttled and misses its turn. */
    int poll(int limit);

    boolean isReady();

    boolean isFinished();

    /** Whether it will never have more. A bare subscriber's ring can always get another publisher. */
    boolean hasEnded();

    /** As {@link SourceWait#check}. */
    Wakeup check(boolean announce);

    /** As {@link SourceWait#sleeperOf}. */
    @Nullable
    Sleeper sleeper();

    /** Whether the handler has thrown on the next message since this was last asked. */
    boolean takeFailure();

    void skipFailedMessage();

    boolean isClosed();

    @Override
    void close();
}
