package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.feed.PacketPlace;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.cli.internal.framing.CheckedInput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * The frames of a set of captures by their times, each file's in its own order. A file is opened when its first frame is
 * due and closed at its end. The order depends on nothing but the files, so a resumed load meets the same one.
 *
 * <p>Two rules are for a clock that steps back. A file that goes on from an open one is not opened before that one's
 * packets have come as far. And a file whose times step back lets the others reach the same step first.
 */
final class FileMerge implements AutoCloseable {
    /** Less is jitter. It is also how far the others may go on to find the same step. */
    private static final long STEP_NANOS = 20_000_000;

    private final List<CaptureFile> files;
    private final boolean previews;
    private final Trouble trouble;
    /** The open files but for the current one. */
    private final PriorityQueue<Cursor> others = new PriorityQueue<>();

    private final Datagram datagram = new Datagram();
    private final Map<Protocol, PacketPlace> views = new EnumMap<>(Protocol.class);
    private @Nullable Cursor current;
    private int opened;
    /** The open file that the next one to open goes on from, once that has been looked into. */
    private @Nullable Cursor predecessor;

    private boolean predecessorKnown;

    /** Hears of a file that is cut off or damaged. Unless it throws, the other files go on. */
    @FunctionalInterface
    interface Trouble {
        void met(CheckedInput input, long position, IOException problem) throws InterruptedException;
    }

    private static final class Cursor implements Comparable<Cursor> {
        final CaptureFile file;
        final int rank;
        final CheckedInput input;
        final CaptureReader reader;
        final InterfaceMerge frames;
        Frame frame = new Frame();
        /** The frame's time, or just after a step back a little more than the time before. */
        long due = Long.MIN_VALUE;

        boolean ended;

        Cursor(CaptureFile file, int rank, boolean previews) throws IOException {
            this.file = file;
            this.rank = rank;
            input = file.open();
            reader = CaptureReader.of(
                    input.capture(), previews ? input.content().preview(CaptureFile.PREVIEW_BYTES) : input.content());
            frames = new InterfaceMerge(reader);
        }

        @Override
        public int compareTo(Cursor other) {
            return due != other.due ? Long.compare(due, other.due) : Integer.compare(rank, other.rank);
        }
    }

    /** With {@code previews} it reads only the start of each file, and consumes nothing of a pipe. */
    FileMerge(CaptureSet set, boolean previews, Trouble trouble) throws IOException {
        files = set.inOrder();
        this.previews = previews;
        this.trouble = trouble;
    }

    /** Null at the end. */
    @Nullable
    Frame next() throws IOException, InterruptedException {
        Cursor first = current;
        if (first != null && advance(first)) {
            if (others.isEmpty() && opened == files.size()) {
                return first.frame;
            }
            others.add(first);
        }
        while (opened < files.size() && (others.isEmpty() || isDue(files.get(opened), others.element()))) {
            Cursor cursor = new Cursor(files.get(opened), opened, previews);
            opened++;
            predecessorKnown = false;
            if (advance(cursor)) {
                others.add(cursor);
            }
        }
        if (others.size() > 1 && others.element().due != others.element().frame.time) {
            stepBackTogether();
        }
        current = others.poll();
        return current == null ? null : current.frame;
    }

    /** Which file the last frame is from. */
    int file() {
        return current == null ? -1 : current.rank;
    }

    @Override
    public void close() throws IOException {
        for (CaptureFile file : files) {
            file.putAside();
        }
    }

    private boolean advance(Cursor cursor) throws IOException, InterruptedException {
        long before = cursor.due == Long.MIN_VALUE ? Long.MIN_VALUE : cursor.frame.time;
        try {
            Frame frame = cursor.frames.next();
            if (frame != null) {
                cursor.frame = frame;
                cursor.due = Frame.isLater(before, frame.time, STEP_NANOS) ? before + STEP_NANOS : frame.time;
                return true;
            }
        } catch (IOException e) {
            trouble.met(cursor.input, cursor.reader.position(), e);
        }
        cursor.ended = true;
        cursor.file.putAside();
        return false;
    }

    private void stepBackTogether() {
        List<Cursor> all = new ArrayList<>(others);
        others.clear();
        for (Cursor cursor : all) {
            cursor.due = cursor.frame.time;
            others.add(cursor);
        }
    }

    private boolean isDue(CaptureFile file, Cursor first) {
        if (file.time >= first.frame.time) {
            return false;
        }
        if (!predecessorKnown) {
            predecessorKnown = true;
            predecessor = predecessorOf(file);
        }
        return predecessor == null || predecessor.ended || reaches(predecessor, file) || reaches(first, file);
    }

    private @Nullable Cursor predecessorOf(CaptureFile file) {
        for (Cursor cursor : others) {
            if (file.continues(cursor.file)) {
                return cursor;
            }
        }
        return null;
    }

    private boolean reaches(Cursor cursor, CaptureFile file) {
        return datagram.find(cursor.frame) == Datagram.Kind.WHOLE && file.isReachedBy(datagram, views);
    }
}
