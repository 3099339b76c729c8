package io.stampring.cli.internal.tail;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.SubscriberSet;
import io.stampring.ring.Topics;
import io.stampring.ring.Wakeup;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/** The loop of every command that reads messages: from sources to a sink, with all that is lost told. One thread. */
public final class Reading implements AutoCloseable {
    private static final long CHECK_INTERVAL_NANOS = MILLISECONDS.toNanos(400);
    private static final int BATCH = 1024;

    private final TailSettings settings;
    private final Sink sink;
    private final BitSet types = new BitSet();
    private final IdleStrategy backoff;
    private final SubscriberSet set = new SubscriberSet();
    private final List<Member> members = new ArrayList<>();
    /** Of what the sink had last. */
    private @Nullable Origin current;

    private long remaining;
    private boolean unconfirmed;
    private int exitCode = Exit.DONE;

    public Reading(TailSettings settings, Sink sink) {
        this.settings = settings;
        this.sink = sink;
        settings.types().forEach(types::set);
        remaining = settings.count();
        backoff = new BackoffIdleStrategy(100, 10, 10_000, sink.longestPause().toNanos());
    }

    /** Takes over a source, and gives it the settings' end at a time. The supplier says whose the message in hand is. */
    public void add(MessageSource source, Supplier<? extends Origin> origin) {
        MessageSource bounded = source.until(settings.end());
        set.add(bounded, member(bounded, origin));
    }

    /** The same for a source that merges several by time. */
    public void addMerge(MessageSource merge, Supplier<? extends Origin> origin) {
        add(merge, origin);
        members.get(members.size() - 1).order = new TimeOrder(settings.start(), true);
    }

    /** Follows the topics that match, each with the origin that the function gives. */
    void follow(String pattern, SubscriberOptions options, BiFunction<String, MessageSource, Origin> origins) {
        set.follow(Topics.standard(), pattern, options, (topic, source) -> {
            Origin origin = origins.apply(topic, source);
            return member(source, () -> origin);
        });
    }

    /** Reads to the end or the count, and returns the exit code. */
    public int run() throws InterruptedException {
        try {
            members.forEach(Member::beginEarly);
            loop();
        } catch (InterruptedException | Failure | StampringException e) {
            flush();
            if (Signals.received()) {
                finish();
            }
            throw e;
        }
        flush();
        finish();
        if (remaining > 0 && settings.end().kind() == End.Kind.TIME) {
            members.forEach(member -> member.inHand().checkEnd());
        }
        return exitCode;
    }

    @Override
    public void close() {
        set.close();
    }

    public static String describeLoss(long first, long count) {
        return "lost " + count + " messages (" + first + ".." + (first + count - 1) + ")";
    }

    private Member member(MessageSource source, Supplier<? extends Origin> origin) {
        Member member = new Member(source, origin);
        source.listen(member);
        members.add(member);
        return member;
    }

    private void loop() throws InterruptedException {
        long lastCheck = System.nanoTime();
        while (remaining > 0 && !set.isFinished()) {
            Signals.check();
            sink.beforePoll();
            if (set.poll((int) Math.min(BATCH, remaining)) > 0) {
                backoff.reset();
                acknowledge();
            } else {
                flush();
                idle();
            }
            if (System.nanoTime() - lastCheck > CHECK_INTERVAL_NANOS) {
                lastCheck = System.nanoTime();
                flush();
                sink.check();
                members.removeIf(Member::isClosed);
                members.forEach(member -> member.inHand().check());
            }
        }
    }

    private void idle() throws InterruptedException {
        // A confirmation does not wake us, and the publisher may be waiting for it.
        long longest = unconfirmed ? sink.longestPause().toNanos() : CHECK_INTERVAL_NANOS;
        if (set.await(settings.waiting() == TailSettings.Wait.BLOCK ? longest : 0, NANOSECONDS) == Wakeup.READY) {
            backoff.reset();
        } else if (settings.waiting() == TailSettings.Wait.BACKOFF) {
            backoff.idle();
        }
    }

    private void flush() {
        sink.flush();
        acknowledge();
    }

    private void finish() {
        sink.finish();
        acknowledge();
    }

    private void acknowledge() {
        unconfirmed = false;
        for (int i = 0; i < members.size(); i++) {
            Origin last = members.get(i).last;
            unconfirmed |= last != null && last.acknowledge(sink);
        }
    }

    private void raise(int code) {
        exitCode = exitCode == Exit.FAILED ? exitCode : code;
    }

    /** Stands between a source and the sink. What comes once the count is reached is dropped, and not acknowledged. */
    private final class Member implements MessageHandler, SourceListener {
        private final MessageSource source;
        private final Supplier<? extends Origin> origins;
        /** The origin that began last. */
        private @Nullable Origin last;
        /** A run that the sink has been told of before the source came to it. */
        private @Nullable RunInfo early;

        private TimeOrder order = new TimeOrder(settings.start(), false);

        Member(MessageSource source, Supplier<? extends Origin> origins) {
            this.source = source;
            this.origins = origins;
        }

        /** A source that ends at once never tells of its run, which an empty recording needs too. */
        void beginEarly() {
            inHand().run().ifPresent(run -> {
                onRun(run);
                early = run;
            });
        }

        @Override
        public void onRun(RunInfo run) {
            Origin origin = inHand();
            boolean isTold = early != null && early.ringId() == run.ringId() && origin == last;
            early = null;
            if (isTold || (remaining == 0 && last != null)) {
                return;
            }
            if (last != null) {
                flush();
                finish();
            }
            origin.enter(run);
            origin.handed = 0;
            last = origin;
            current = origin;
            sink.begin(origin, run);
        }

        @Override
        public void onMessage(long sequence, int type, DirectBuffer message) {
            Origin origin = inHand();
            if (remaining > 0 && sequence >= origin.messagesFrom) {
                origin.messagesFrom = 0;
                origin.gapsFrom = 0;
                if (types.isEmpty() || types.get(type)) {
                    switchTo(origin);
                    order.onMessage(origin, sequence, message);
                    sink.onMessage(sequence, type, message);
                    remaining--;
                }
                origin.handed = sequence + 1;
            }
        }

        @Override
        public void onGap(long first, long count) {
            Origin origin = inHand();
            long from = origin.gapStart(first);
            long lost = origin.gapEnd(first + count) - from;
            if (lost > 0 && remaining > 0) {
                switchTo(origin);
                sink.onGap(from, lost);
                if (sink.reportsGaps()) {
                    sink.flush(); // keeps the notice in its place when both streams go to one screen
                    Stderr.line(describeLoss(from, lost) + (origin.label().isEmpty() ? "" : " of " + origin.label()));
                    raise(Exit.INCOMPLETE);
                }
            }
        }

        @Override
        public void onFault(StampringException fault) {
            sink.onFault(inHand().describe(fault));
            raise(fault.reason() == StampringException.Reason.BAD_FILE ? Exit.FAILED : Exit.INCOMPLETE);
        }

        Origin inHand() {
            return origins.get();
        }

        /** The set closes a pattern's topic once that is gone. */
        boolean isClosed() {
            try {
                source.isFinished();
                return false;
            } catch (IllegalStateException closed) {
                return true;
            }
        }

        private void switchTo(Origin origin) {
            if (origin != current) {
                current = origin;
                sink.switchTo(origin);
            }
        }
    }
}
