package io.stampring.internal.ring;

import org.agrona.collections.LongArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * Decides which position a subscriber stores, and so what the publisher may reuse, what followers may read, and where a
 * durable name resumes. One thread, but for {@link #leave}.
 *
 * <p>A message is finished when its handler has returned, or under manual acknowledgement when the user says so. What
 * was lost or skipped has nothing to acknowledge, so the position passes it as soon as all before it is finished.
 */
public final class Acknowledgements {
    /** Beyond this many ranges the oldest is forgotten, and passed only by a later acknowledgement. */
    private static final int MOST_RANGES = 1 << 16;

    /** Null for a read-only subscriber, which has nobody to tell. */
    private final @Nullable Registration registration;

    private final boolean manual;

    /** The first and the end of each range after {@link #stored} that was lost or skipped, in order. */
    private final LongArrayQueue passed = new LongArrayQueue();

    private long stored;

    public Acknowledgements(@Nullable Registration registration, boolean manual, long start) {
        this.registration = registration;
        this.manual = manual;
        stored = start;
    }

    /** The user has finished with everything before this position. */
    public void acknowledgeUpTo(long position) {
        long finished = position;
        while (!passed.isEmpty() && passed.peekLong() <= finished) {
            passed.pollLong();
            finished = Math.max(finished, passed.pollLong());
        }
        store(finished);
    }

    /** The handlers of everything before this position have returned. */
    public void onHandledUpTo(long position) {
        if (!manual) {
            store(position);
        }
    }

    /** This range was lost or skipped, and the user knows. */
    public void onPassed(long first, long end) {
        if (!manual || first <= stored) {
            store(end);
            return;
        }
        if (passed.size() == 2 * MOST_RANGES) {
            passed.pollLong();
            passed.pollLong();
        }
        passed.offerLong(first);
        passed.offerLong(end);
    }

    /** Leaves the ring, with the subscriber at this position. */
    public void leave(RingFile fresh, long position) {
        if (registration != null) {
            registration.leave(fresh, manual ? stored : position);
        }
    }

    private void store(long position) {
        if (position > stored) {
            stored = position;
            if (registration != null) {
                registration.store(position);
            }
        }
    }
}
