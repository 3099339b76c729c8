package io.stampring.internal.ring;

import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.Memory;

/**
 * Both halves of the lock on one slot.
 *
 * <pre>
 * writer of n                          reader of n
 *   stamp = 2n+1     (release)           s = stamp   (acquire)   go on only if s == 2n+2
 *   store-store fence                    copy the payload
 *   payload                              acquire fence
 *   stamp = 2n+2     (release)           stamp == s ?            deliver, or else n was lost
 * </pre>
 *
 * A reader that acquires 2n+2 sees all of n's payload. If its copy also holds a byte of some later write, then the
 * writer's fence put that write's odd stamp before the byte, and the reader's fence puts its second look after it: the
 * stamp it finds is not s. Stamps only rise, so it cannot have come back to s.
 */
final class Seqlock {
    private Seqlock() {}

    static void beginWrite(long slot, long sequence) {
        // Release, so that a lapped reader who sees this stamp also sees the cursor and watermark that explain it.
        Memory.putLongRelease(slot, Stamps.writing(sequence));
        Memory.storeStoreFence(); // pairs with the fence in validate
    }

    static void endWrite(long slot, long sequence) {
        Memory.putLongRelease(slot, Stamps.complete(sequence)); // pairs with beginRead
    }

    static long beginRead(long slot) {
        return Memory.getLongAcquire(slot); // pairs with endWrite
    }

    static boolean validate(long slot, long stamp) {
        Memory.acquireFence(); // pairs with the fence in beginWrite
        return Memory.getLong(slot) == stamp;
    }
}
