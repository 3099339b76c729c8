package io.stampring.internal.ring;

import org.jspecify.annotations.Nullable;

/**
 * Decides which position a subscriber stores, and so what the publisher may reuse, what followers may read, and where a
 * durable name resumes. One thread, but for {@link #leave}.
 *
 * <p>A message is finished when its handler has returned, or under manual acknowledgement when the user says so. What
 * was lost or skipped has nothing to acknowledge, so the position passes it as soon as all before it is finished.
 */
public final class Acknowledgements {
    /** Null for a read-only subscriber, which has nobody to tell. */
    private final @Nullable Registration registration;

    private final boolean manual;

    private long stored;
    /** The latest unbroken range that was lost or skipped. */
    private long passedFirst;

    private long passedEnd;

    public Acknowledgements(@Nullable Registration registration, boolean manual, long start) {
        this.registration = registration;
        this.manual = manual;
        stored = start;
    }

    /** The user has finished with everything before this position. */
    public void acknowledgeUpTo(long position) {
        long finished = position >= passedFirst ? Math.max(position, passedEnd) : position;
        if (finished > stored) {
            stored = finished;
            if (registration != null) {
                registration.store(finished);
            }
        }
    }

    /** The handlers of everything before this position have returned. */
    public void onHandledUpTo(long position) {
        if (!manual) {
            acknowledgeUpTo(position);
        }
    }

    /** This range was lost or skipped, and the user knows. */
    public void onPassed(long first, long end) {
        passedFirst = first == passedEnd ? passedFirst : first;
        passedEnd = end;
        acknowledgeUpTo(manual ? stored : end);
    }

    /** Leaves the ring, with the subscriber at this position. */
    public void leave(RingFile fresh, long position) {
        if (registration != null) {
            registration.leave(fresh, manual ? stored : position);
        }
    }
}
