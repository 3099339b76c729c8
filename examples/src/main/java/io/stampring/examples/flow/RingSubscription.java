package io.stampring.examples.flow;

import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Subscriber;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;

/**
 * Feeds a {@link Flow.Subscriber} from a ring, and never blocks. It polls only for what was requested, so on a lossless
 * ring the back-pressure reaches the publisher's process. Thread-safe: all its work is done on the event loop.
 */
public final class RingSubscription implements Flow.Subscription {
    /** The most messages in one task, so that the loop's other work gets its turn. */
    private static final int BATCH = 256;

    private final MessageSource ring;
    private final Executor loop;
    private final Flow.Subscriber<? super byte[]> target;
    private final MessageHandler forward;
    private long demand;
    private boolean waiting;
    private boolean ended;

    private RingSubscription(MessageSource ring, Executor loop, Flow.Subscriber<? super byte[]> target) {
        this.ring = ring;
        this.loop = loop;
        this.target = target;
        forward = (sequence, type, message) -> {
            byte[] copy = new byte[message.capacity()]; // the message itself is valid only in this handler
            message.getBytes(0, copy);
            target.onNext(copy);
        };
    }

    /**
     * Feeds the target until the ring's publisher has ended, and then closes the ring's subscriber. A publisher that
     * died is an error.
     *
     * @param loop must have a single thread
     */
    public static void feed(Subscriber ring, Executor loop, Flow.Subscriber<? super byte[]> target) {
        loop.execute(() ->
                target.onSubscribe(new RingSubscription(ring.asSource().until(End.publisherEnded()), loop, target)));
    }

    @Override
    public void request(long count) {
        loop.execute(() -> {
            if (count <= 0) {
                fail(new IllegalArgumentException("request at least 1 message, not " + count));
            } else {
                demand += Math.min(count, Long.MAX_VALUE - demand);
                drain();
            }
        });
    }

    @Override
    public void cancel() {
        loop.execute(this::end);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // the callback deals with both outcomes
    private void drain() {
        if (ended || waiting) {
            return;
        }
        try {
            demand -= ring.poll(forward, (int) Math.min(demand, BATCH));
            if (ring.isFinished()) {
                end();
                target.onComplete();
            } else if (demand > 0) {
                waiting = true;
                ring.whenReady(loop).whenCompleteAsync((wakeup, failure) -> onWakeup(failure), loop);
            }
        } catch (RuntimeException e) {
            fail(e);
        }
    }

    private void onWakeup(@Nullable Throwable failure) {
        waiting = false;
        if (failure == null) {
            drain();
        } else {
            fail(failure);
        }
    }

    private void fail(Throwable failure) {
        if (!ended) {
            end();
            target.onError(failure);
        }
    }

    private void end() {
        ended = true;
        ring.close();
    }
}
