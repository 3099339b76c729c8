package io.stampring.internal.journal.write;

import static io.stampring.ring.MessageHandler.NO_TIME;

import io.stampring.internal.journal.format.Segments;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.stream.Stream;

/**
 * Knows a journal's finished segments, and removes the oldest when they are too many bytes or too old. It goes by {@link
 * SteadyTime}. One thread.
 */
final class Retention implements AutoCloseable {
    private record Finished(long number, long size, long time, long latestTime) {}

    private final Segments files;
    private final Settings settings;
    private final Removals removals;
    /** The oldest, which have been measured since they were packed. */
    private final ArrayDeque<Finished> packed = new ArrayDeque<>();
    /** All after those. */
    private final ArrayDeque<Finished> segments = new ArrayDeque<>();

    private long size;
    private long latestTime = NO_TIME;
    /** Handed over for removal, and perhaps still there. */
    private final ArrayDeque<Finished> leaving = new ArrayDeque<>();

    Retention(Segments files, Settings settings) {
        this.files = files;
        this.settings = settings;
        removals = new Removals(files, settings.remover);
    }

    /**
     * A segment counts as finished once its successor exists, so the journal always has one to say where it ends.
     *
     * @param latest none of its messages is later
     */
    void add(long number, long time, long latest) {
        latestTime = Math.max(latestTime, latest);
        if (settings.retainSize != Settings.NEVER || settings.retainNanos != Settings.NEVER) {
            Finished segment = new Finished(number, files.size(number), time, latest);
            segments.add(segment);
            size += segment.size();
        }
    }

    /** No message is later in the finished segments that are still there. */
    long latestTime() {
        boolean latestIsGone = false;
        while (!leaving.isEmpty() && removals.isGone(leaving.element().number())) {
            latestIsGone |= leaving.remove().latestTime() == latestTime;
        }
        if (latestIsGone) {
            latestTime = Stream.of(leaving, packed, segments)
                    .flatMap(ArrayDeque::stream)
                    .mapToLong(Finished::latestTime)
                    .reduce(NO_TIME, Math::max);
        }
        return latestTime;
    }

    boolean isDue(long time, long currentSize) {
        return isExceeded(time, currentSize) || removals.isDue();
    }

    /** Starts the removals that are due, and throws what an earlier one has failed with. */
    void apply(long time, long currentSize) {
        while (isExceeded(time, currentSize)) {
            Finished first = segments.peek();
            if (first != null && Files.notExists(files.segment(first.number()))) {
                Finished measured =
                        new Finished(first.number(), files.size(first.number()), first.time(), first.latestTime());
                size += measured.size() - segments.remove().size();
                packed.add(measured);
            } else {
                Finished oldest = oldest().remove();
                size -= oldest.size();
                leaving.add(oldest);
                removals.add(oldest.number());
            }
        }
        removals.start();
    }

    /** Returns once the space of all that was due is free. */
    void finish() {
        removals.finish();
    }

    /** Nothing is removed after this, even if it throws. */
    @Override
    public void close() {
        try {
            finish();
        } finally {
            removals.abandon();
        }
    }

    private boolean isExceeded(long time, long currentSize) {
        Finished oldest = oldest().peek();
        return oldest != null
                && (size + currentSize > settings.retainSize
                        || (settings.retainNanos != Settings.NEVER && time - oldest.time() >= settings.retainNanos));
    }

    private ArrayDeque<Finished> oldest() {
        return packed.isEmpty() ? segments : packed;
    }
}
