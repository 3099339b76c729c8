package io.stampring.stream;

import io.stampring.ProcessState;
import io.stampring.internal.layout.stream.StreamLayout;
import io.stampring.internal.os.Memory;
import io.stampring.internal.stream.StreamFile;

/** A stream as it was at one moment. Immutable. */
public final class StreamInfo {
    private final long fileSize;
    private final Side listener;
    private final Side connector;

    /** One of the two sides, and the bytes that it sends. Immutable. */
    public static final class Side {
        private final ProcessState state;
        private final long pid;
        private final int bufferSize;
        private final long written;
        private final long unread;

        Side(StreamFile file, int side) {
            state = file.presence(side).probed();
            pid = file.presence(side).pid();
            bufferSize = file.layout().bufferSize(side);
            written = Math.max(0, Memory.getLongAcquire(file.word(side, StreamLayout.PRODUCED_OFFSET)));
            long consumed = Memory.getLongAcquire(file.word(1 - side, StreamLayout.CONSUMED_OFFSET));
            unread = Math.max(0, Math.min(written - consumed, bufferSize));
        }

        /** Whether it is there, and if not, how it ended. */
        public ProcessState state() {
            return state;
        }

        /** Its process id in its own namespace, for display. 0 for none. */
        public long pid() {
            return pid;
        }

        /** How many of its bytes can be on their way at once. */
        public int bufferSize() {
            return bufferSize;
        }

        /** How many bytes it has written. */
        public long written() {
            return written;
        }

        /** How many of those the other side has yet to read. */
        public long unread() {
            return unread;
        }
    }

    StreamInfo(StreamFile file) {
        fileSize = file.layout().fileLength();
        listener = new Side(file, StreamLayout.LISTENER);
        connector = new Side(file, StreamLayout.CONNECTOR);
    }

    /** The length of the file, all of it reserved. */
    public long fileSize() {
        return fileSize;
    }

    /** The side that made the stream. */
    public Side listener() {
        return listener;
    }

    /** The other side. */
    public Side connector() {
        return connector;
    }
}
