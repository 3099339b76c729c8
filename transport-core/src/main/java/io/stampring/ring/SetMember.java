package io.stampring.ring;

import io.stampring.internal.file.Sleeper;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** What a set and its agent need of a member. A bare subscriber pays for nothing that only a source needs. */
sealed interface SetMember extends AutoCloseable {
    /** The subscriber or the source that was added. */
    Object reader();

    /** Returns how many messages it delivered, or -1 if it is throttled and misses its turn. */
    int poll(int limit);

    boolean isReady();

    boolean isFinished();

    /** Whether it will never have more. A bare subscriber's ring can always get another publisher. */
    boolean hasEnded();

    /** As {@link SourceWait#check}. */
    Wakeup check(boolean announce);

    /** As {@link SourceWait#sleeperOf}. */
    @Nullable
    Sleeper sleeper();

    /** Whether the handler has thrown on the next message since this was last asked. */
    boolean takeFailure();

    void skipFailedMessage();

    boolean isClosed();

    @Override
    void close();

    /** A bare subscriber. */
    record OfSubscriber(Subscriber reader, MessageHandler handler) implements SetMember {
        @Override
        public int poll(int limit) {
            return reader.loop().isBetweenSteps() ? -1 : reader.poll(handler, limit);
        }

        @Override
        public boolean isReady() {
            reader.checkCanWait();
            return reader.isReady();
        }

        @Override
        public boolean isFinished() {
            return reader.isFinished();
        }

        @Override
        public boolean hasEnded() {
            return false;
        }

        @Override
        public Wakeup check(boolean announce) {
            return reader.checkForWakeup(announce);
        }

        @Override
        public Sleeper sleeper() {
            return reader.sleeper();
        }

        @Override
        public boolean takeFailure() {
            return !reader.isClosed() && reader.loop().takeFailure();
        }

        @Override
        public void skipFailedMessage() {
            reader.loop().skipWhenPossible();
        }

        @Override
        public boolean isClosed() {
            return reader.isClosed();
        }

        @Override
        public void close() {
            reader.close();
        }
    }

    /** Any source. It stands between the source and the handler, to tell the handler's failures from the source's. */
    final class OfSource implements SetMember, MessageHandler {
        private final MessageSource source;
        private final MessageHandler handler;
        private boolean failed;

        OfSource(MessageSource source, MessageHandler handler) {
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
}
