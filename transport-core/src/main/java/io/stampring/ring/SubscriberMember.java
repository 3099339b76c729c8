package io.stampring.ring;

import io.stampring.internal.file.Sleeper;

/** A bare subscriber in a set. */
record SubscriberMember(Subscriber reader, MessageHandler handler) implements SetMember {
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
