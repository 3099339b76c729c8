package io.stampring.stream;

import io.stampring.internal.file.FileCreator;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.stream.StreamLayout;

/** How a listener makes its stream. Immutable: each method returns a changed copy. */
public final class StreamConfig {
    private static final int DEFAULT_BUFFER = 1 << 20;

    final StreamLayout layout;
    final int mode;

    private StreamConfig(int send, int receive, int mode) {
        layout = new StreamLayout(send, receive);
        this.mode = mode;
    }

    /** 1 MiB in each direction, and a file that only its owner can use. */
    public static StreamConfig defaults() {
        return new StreamConfig(DEFAULT_BUFFER, DEFAULT_BUFFER, FileCreator.PRIVATE_MODE);
    }

    /** Bytes on their way from the listener, at most 1 GiB. Rounded up to a power of two, and to at least 64. */
    public StreamConfig sendBuffer(int bytes) {
        return new StreamConfig(round(bytes), layout.connectorBuffer(), mode);
    }

    /** The same for bytes on their way to the listener. */
    public StreamConfig receiveBuffer(int bytes) {
        return new StreamConfig(layout.listenerBuffer(), round(bytes), mode);
    }

    /** The file's permissions, such as octal {@code 0660}, whatever the umask. A connector must read and write. */
    public StreamConfig mode(int mode) {
        return new StreamConfig(layout.listenerBuffer(), layout.connectorBuffer(), FileCreator.checkMode(mode));
    }

    private static int round(int bytes) {
        RingGeometry.checkRange("a buffer's size", bytes, 1, StreamLayout.MAX_BUFFER);
        return Math.max(StreamLayout.MIN_BUFFER, Integer.highestOneBit(bytes - 1) << 1);
    }
}
