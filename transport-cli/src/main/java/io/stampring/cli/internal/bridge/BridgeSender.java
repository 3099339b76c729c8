package io.stampring.cli.internal.bridge;

import io.stampring.cli.internal.tail.RemoteSink;
import io.stampring.cli.internal.tail.RingAttachment;
import io.stampring.internal.journal.format.Source;
import java.time.Duration;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Sends what a tail reads: one {@link Connection}, and a {@link Transfer} for each ring file that the tail comes to. */
public final class BridgeSender implements RemoteSink, AutoCloseable {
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
    public void attach(RingAttachment attachment) {
        endTransfer();
        transfer = new Transfer(link, connection, lossless, attachment);
    }

    @Override
    public void begin(Source source) {
        transfer().begin();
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
    public void advanceTo(long position) {
        transfer().advanceTo(position);
    }

    @Override
    public void flush() {
        transfer().flush();
    }

    @Override
    public long confirmed() {
        return transfer().confirmed();
    }

    @Override
    public void check() {
        link.checkDriver();
        if (transfer != null) {
            transfer.remind();
        }
    }

    @Override
    public void finish() {
        transfer().finish();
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
