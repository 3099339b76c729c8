package io.stampring.ring;

import io.stampring.StampringException;
import io.stampring.internal.os.FileWatch;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Remembers why files could not be joined, so that a set that keeps trying says so only once. One thread. */
final class Refusals {
    private final Map<Path, Refusal> told = new HashMap<>();

    private record Refusal(long file, StampringException.Reason reason) {}

    /** Whether the last try at this path met another file, or failed for another reason. */
    boolean isNew(Path path, StampringException failure) {
        FileWatch watch = new FileWatch(path);
        Refusal refusal = new Refusal(watch.identity(), failure.reason());
        watch.release();
        return !refusal.equals(told.put(path, refusal));
    }

    void joined(Path path) {
        told.remove(path);
    }
}
