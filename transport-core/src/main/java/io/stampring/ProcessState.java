package io.stampring;

/**
 * How it is with the process in a role: a ring's publisher, one side of a stream, or a state tree's writer. Judged by
 * its lock, never by a clock or a process id.
 */
public enum ProcessState {
    /** Nobody has had the role yet. */
    NONE,
    /** It holds the role. A stopped or paused process is live. */
    LIVE,
    /** It closed. */
    CLOSED,
    /** It ended without closing. */
    DEAD
}
