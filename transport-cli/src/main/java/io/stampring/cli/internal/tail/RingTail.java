package io.stampring.cli.internal.tail;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.internal.journal.format.Source;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** {@code tail}, on one ring file. */
final class RingTail extends TailLoop implements AutoCloseable {
    enum Outcome {
        DONE,
        REPLACED
    }

    private final Path path;
    private final @Nullable RemoteSink remote;
    private final Subscriber subscriber;
    private final RingReadLimit readLimit;
    /** "The last N" means those that are left: what falls off the ring while we attach is no loss. */
    private long gapsIgnoredBelow;

    private boolean unconfirmed;
    private boolean deleted;
    private boolean replaced;

    RingTail(Path path, TailSettings settings, Start start, Sink sink, CountingSink counter) {
        super(settings, sink, counter);
        this.path = path;
        remote = sink instanceof RemoteSink remoteSink ? remoteSink : null;
        RingInfo before = Ring.inspect(path);
        boolean resumes = resumes(before);
        if (!resumes) {
            start.check(before);
            counter.startAt(start.kind() == Start.Kind.TIME ? start.value() : MessageHandler.NO_TIME);
        }
        gapsIgnoredBelow = start.kind() == Start.Kind.LAST && !resumes ? before.published() : 0;
        subscriber = open(start);
        try {
            readLimit = new RingReadLimit(subscriber, settings.until(), before, counter);
            long passed = subscriber.position() - before.oldest();
            if (start.assumed() && !resumes && passed > 0) {
                start.sayPassedOver(passed + " (" + before.oldest() + ".." + (subscriber.position() - 1) + ")");
            }
            if (remote != null) {
                boolean follower = !settings.after().isEmpty();
                long position = subscriber.position();
                long floor = !follower && (resumes || start.equals(Start.OLDEST)) ? 0 : position;
                remote.attach(new RingAttachment(
                        path, subscriber.info().id(), position, floor, follower, readLimit::lastEpoch));
            }
        } catch (StampringException e) {
            subscriber.close();
            throw e;
        }
    }

    Outcome run() throws InterruptedException {
        if (settings.lockInMemory()) {
            subscriber.lockInMemory();
        }
        sink.begin(Source.of(subscriber.info()));
        try {
            readToLimit(readLimit);
        } catch (InterruptedException | Failure | StampringException e) {
            flush();
            if (Signals.received()) {
                finish();
            }
            throw e;
        }
        flush();
        finish();
        return replaced && counter.remaining() > 0 ? Outcome.REPLACED : Outcome.DONE;
    }

    @Override
    public void close() {
        subscriber.close();
    }

    @Override
    void pollOrIdle(int limit) throws InterruptedException {
        long before = subscriber.position();
        if (limit > 0) {
            sink.beforePoll();
            subscriber.poll(counter, limit);
        }
        if (subscriber.received() > 0 || subscriber.position() == before) {
            gapsIgnoredBelow = 0;
        }
        if (subscriber.position() == before) {
            flush();
            idle();
        } else {
            backoff.reset();
            if (remote != null) {
                acknowledgeConfirmed(remote);
            } else if (settings.delivery() == Delivery.DURABLE) {
                flush();
            }
        }
    }

    @Override
    void flush() {
        if (remote != null) {
            remote.advanceTo(withinLimit());
            remote.flush();
            acknowledgeConfirmed(remote);
            return;
        }
        sink.flush();
        if (settings.delivery() == Delivery.DURABLE && subscriber.received() > 0) {
            subscriber.acknowledge(counter.lastSequence());
        }
    }

    private void finish() {
        if (remote != null) {
            remote.finish();
            acknowledgeConfirmed(remote);
        }
    }

    private void acknowledgeConfirmed(RemoteSink remoteSink) {
        if (settings.delivery() != Delivery.LOSSY) {
            long confirmed = Math.min(remoteSink.confirmed(), subscriber.position());
            unconfirmed = confirmed < subscriber.position();
            if (confirmed > 0) {
                subscriber.acknowledge(confirmed - 1);
            }
        }
    }

    private long withinLimit() {
        return subscriber.position() + Math.min(0, readLimit.distance());
    }

    private void idle() throws InterruptedException {
        switch (settings.waiting()) {
            case SPIN -> Thread.onSpinWait();
            case BACKOFF -> backoff.idle();
            case BLOCK -> // a confirmation does not wake us, and the publisher may be waiting for it
                subscriber.await(unconfirmed ? sink.longestPause().toNanos() : CHECK_INTERVAL_NANOS, NANOSECONDS);
        }
    }

    @Override
    void checkRingFile() {
        if (settings.until() == TailSettings.Until.CAUGHT_UP
                || readLimit.hasPublisherEnded()
                || replaced
                || !subscriber.isUnlinked()) {
            return;
        }
        if (Files.exists(path)) {
            replaced = true;
            readLimit.endAtNewest();
        } else if (!deleted) {
            deleted = true; // its publisher may well go on, so we do too
            Stderr.say(path + " was deleted; reading what is left until a new one appears");
        }
    }

    private void onGap(long first, long count) {
        subscriber.endBatch(); // the limit was measured in messages, from before the gap
        long from = subscriber.received() == 0 ? Math.max(first, gapsIgnoredBelow) : first;
        long to = readLimit.clip(first + count);
        if (from < to) {
            counter.onGap(from, to - from);
        }
    }

    private boolean resumes(RingInfo ring) {
        return settings.delivery() == Delivery.DURABLE
                && ring.subscribers().stream()
                        .anyMatch(s ->
                                s.delivery() == Delivery.DURABLE && s.name().equals(settings.name()));
    }

    private Subscriber open(Start start) {
        try {
            return Subscriber.open(
                    path,
                    start.apply(settings.subscriberOptions(remote != null)).onGap(this::onGap));
        } catch (StampringException e) {
            if (e.reason() != StampringException.Reason.FULL || settings.delivery() != Delivery.LOSSY) {
                throw e;
            }
            Stderr.say("every subscriber row of " + path + " is taken; reading without one, unseen by `lag`");
            return Subscriber.open(
                    path,
                    start.apply(settings.following(SubscriberOptions.readOnly()))
                            .onGap(this::onGap));
        }
    }
}
