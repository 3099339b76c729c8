package io.stampring.ring;

import io.stampring.internal.file.Sleeper;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Any source in a set. It stands before the handler, to tell the handler's failures from the source's. */
final class SourceMember implements SetMember, MessageHandler {
    private final MessageSource source;
    private final MessageHandler handler;
    private boolean failed;

    SourceMember(MessageSource source, MessageHandler handler) {
        this.source = source;
        this.handler = handler;
    }

    @Override
    public MessageSource reader() {
        return source;
    }

    @Override
    public int poll(int limit) {
        failed = false;
        return source.poll(this, limit);
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        try {
            handler.onMessage(sequence, type, message);
        } catch (Throwable e) {
            failed = true;
            throw e;
        }
    }

    @Override
    public boolean isReady() {
        return source.isReady();
    }

    @Override
    public boolean isFinished() {
        return source.isFinished();
    }

    @Override
    public boolean hasEnded() {
        return source.isFinished();
    }

    @Override
    public Wakeup check(boolean announce) {
        return SourceWait.check(source, announce);
    }

    @Override
    public @Nullable Sleeper sleeper() {
        return SourceWait.sleeperOf(source);
    }

    @Override
    public boolean takeFailure() {
        boolean taken = failed;
        failed = false;
        return taken && !isClosed();
    }

    @Override
    public void skipFailedMessage() {
        source.skip();
    }

    @Override
    public boolean isClosed() {
        try {
            source.isFinished();
            return false;
        } catch (IllegalStateException closed) {
            return true;
        }
    }

    @Override
    public void close() {
        source.close();
    }
}
