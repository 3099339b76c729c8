package io.stampring.internal.journal.format;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Direct buffers that their users have given back. They are never freed by hand, so a stale view of one cannot crash the
 * JVM. They are held weakly, so the collector frees those that nobody takes. Thread-safe.
 */
final class BufferPool {
    private static final List<WeakReference<ByteBuffer>> FREE = new ArrayList<>();

    private BufferPool() {}

    /** The smallest that has this capacity or more. It holds whatever its last user left in it. */
    static ByteBuffer take(int capacity) {
        synchronized (FREE) {
            FREE.removeIf(entry -> entry.refersTo(null));
            ByteBuffer best = null;
            int place = 0;
            for (int at = 0; at < FREE.size(); at++) {
                ByteBuffer free = FREE.get(at).get();
                if (free != null
                        && free.capacity() >= capacity
                        && (best == null || free.capacity() < best.capacity())) {
                    best = free;
                    place = at;
                }
            }
            if (best != null) {
                FREE.remove(place);
                return best.clear();
            }
        }
        return ByteBuffer.allocateDirect(capacity);
    }

    /** Once, by a user that will not touch it again. An empty one is ignored. */
    static void give(ByteBuffer buffer) {
        if (buffer.capacity() > 0) {
            synchronized (FREE) {
                FREE.add(new WeakReference<>(buffer));
            }
        }
    }
}
