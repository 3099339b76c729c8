package io.stampring.ring;

/** Why {@link Subscriber#await} returned. */
public enum Wakeup {
    /** A message or a gap is waiting: poll. */
    READY,
    /** Nothing happened in the time given. */
    TIMEOUT,
    /** All is read, and a publisher has started, closed or died since this was last returned. */
    PUBLISHER_CHANGED,
    /** All is read, and the file has been deleted or replaced. Returned once. */
    UNLINKED
}
