package io.stampring.cli.internal.bridge;

import io.stampring.cli.internal.tail.Origin;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.ring.RunInfo;
import java.time.Duration;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Sends what is read: one {@link Connection}, and a {@link Transfer} for each ring file that the reading comes to. */
public final class BridgeSender implements Sink, AutoCloseable {
    private final Link link;
    private final Connection connection;
    private final boolean lossless;
    private @Nullable Transfer transfer;

    public BridgeSender(Link link, String channel, int stream, boolean lossless) {
        this.link = link;
        this.lossless = lossless;
        connection = new Connection(link, channel, stream, () -> transfer().whileWaiting());
    }

    @Override
    public void begin(Origin origin, RunInfo run) {
        endTransfer();
        transfer = new Transfer(link, connection, lossless, origin.live().orElseThrow());
        transfer.begin();
    }

    @Override
    public Duration longestPause() {
        return Duration.ofMillis(1);
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        transfer().onMessage(sequence, type, message);
    }

    @Override
    public void onGap(long first, long count) {
        transfer().advanceTo(first + count);
    }

    @Override
    public void flush() {
        if (transfer != null) {
            transfer.catchUp();
            transfer.flush();
        }
    }

    @Override
    public boolean confirmsLater() {
        return true;
    }

    @Override
    public long confirmed(long handed) {
        return transfer == null ? 0 : transfer.confirmed();
    }

    @Override
    public void check() {
        link.checkDriver();
        if (transfer != null) {
            transfer.remind();
        }
    }

    /** Waits until all is confirmed. After Ctrl-C it waits briefly. */
    @Override
    public void finish() {
        if (transfer != null) {
            transfer.finish();
        }
    }

    @Override
    public void close() {
        try (connection) {
            endTransfer();
        }
    }

    private Transfer transfer() {
        return Objects.requireNonNull(transfer);
    }

    private void endTransfer() {
        if (transfer != null) {
            transfer.close();
            transfer = null;
        }
    }
}
