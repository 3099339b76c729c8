package io.stampring.internal.journal.write;

import io.stampring.internal.journal.format.Segments;
import java.nio.file.Files;
import java.util.ArrayDeque;

/** Knows a journal's finished segments, and removes the oldest when they are too many bytes or too old. One thread. */
final class Retention {
    private record Finished(long number, long size, long time) {}

    private final Segments files;
    private final Settings settings;
    /** The oldest, which have been measured since they were packed. */
    private final ArrayDeque<Finished> packed = new ArrayDeque<>();
    /** All after those. */
    private final ArrayDeque<Finished> segments = new ArrayDeque<>();

    private long size;

    Retention(Segments files, Settings settings) {
        this.files = files;
        this.settings = settings;
    }

    /** A segment counts as finished once its successor exists, so the journal always has one to say where it ends. */
    void add(long number, long time) {
        if (settings.retainSize != Settings.NEVER || settings.retainNanos != Settings.NEVER) {
            Finished segment = new Finished(number, files.size(number), time);
            segments.add(segment);
            size += segment.size();
        }
    }

    boolean isDue(long now, long currentSize) {
        Finished oldest = oldest().peek();
        return oldest != null
                && (size + currentSize > settings.retainSize
                        || (settings.retainNanos != Settings.NEVER && now - oldest.time() >= settings.retainNanos));
    }

    void apply(long now, long currentSize) {
        while (isDue(now, currentSize)) {
            Finished first = segments.peek();
            if (first != null && Files.notExists(files.segment(first.number()))) {
                Finished measured = new Finished(first.number(), files.size(first.number()), first.time());
                size += measured.size() - segments.remove().size();
                packed.add(measured);
            } else {
                files.remove(oldest().element().number());
                size -= oldest().remove().size();
            }
        }
    }

    private ArrayDeque<Finished> oldest() {
        return packed.isEmpty() ? segments : packed;
    }
}
