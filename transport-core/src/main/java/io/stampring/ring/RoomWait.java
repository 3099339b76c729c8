package io.stampring.ring;

import io.stampring.internal.file.Backoff;

/** A publisher's wait for room, with a timeout. */
final class RoomWait {
    private RoomWait() {}

    /** Pauses before another try, which may take it 5 ms past the timeout. False once that has passed. */
    static boolean pause(long attempt, long start, long timeoutNanos) throws InterruptedException {
        Backoff.checkInterrupt();
        if (System.nanoTime() - start >= timeoutNanos) {
            return false;
        }
        Backoff.pause(attempt);
        return true;
    }
}
