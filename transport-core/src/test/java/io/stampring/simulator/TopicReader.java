package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.StampringException;
import io.stampring.ring.FailurePolicy;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Position;
import io.stampring.ring.Wakeup;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import org.agrona.concurrent.AgentTerminationException;

/** Drives a {@link Reading} in every way that there is: by itself, in a set, and as an agent under each policy. */
final class TopicReader extends Machine.Process {
    private static final Reading.Kind[] KINDS = {
        Reading.Kind.SUBSCRIBER,
        Reading.Kind.FOLLOWER,
        Reading.Kind.FOLLOWER,
        Reading.Kind.PATTERN,
        Reading.Kind.JOURNAL_READER,
        Reading.Kind.JOURNAL_READER,
        Reading.Kind.JOURNAL_SUBSCRIBER,
        Reading.Kind.JOURNAL_SUBSCRIBER,
        Reading.Kind.JOURNAL_SUBSCRIBER,
        Reading.Kind.MERGE
    };

    private final Host host;
    private final Machine machine;
    private final boolean durable;
    private final String name;
    private Reading reading;
    private Position saved;
    private int messagesBeforeFailure = -1;

    private static final class HandlerFailure extends RuntimeException {
        private static final long serialVersionUID = 1L;

        final transient Trail trail;

        HandlerFailure(Trail trail) {
            this.trail = trail;
        }
    }

    TopicReader(Host host, int number) {
        this.host = host;
        machine = host.machine;
        durable = number == 0;
        name = durable ? Topic.FOLLOWER : "reader " + number;
    }

    boolean isUp() {
        return reading != null;
    }

    void work(SplittableRandom random) {
        if (!isUp()) {
            start(random);
            return;
        }
        messagesBeforeFailure = random.nextInt(5) == 0 ? random.nextInt(3) : -1;
        boolean inSet = reading.source == null || random.nextInt(3) == 0;
        if (random.nextInt(4) == 0) {
            call("awaits", () -> await(inSet, random.nextBoolean()));
        }
        int limit = random.nextBoolean() ? random.nextInt(1, 4) : 1000;
        if (inSet && random.nextBoolean()) {
            FailurePolicy policy = FailurePolicy.values()[random.nextInt(3)];
            call("works as an agent with " + policy, () -> workAsAgent(policy));
        } else {
            call("polls " + limit, () -> poll(inSet, limit));
        }
    }

    void start(SplittableRandom random) {
        Reading.Kind kind = durable ? Reading.Kind.DURABLE : KINDS[random.nextInt(KINDS.length)];
        reading = new Reading(host, name, kind, saved, random);
        call("opens: " + reading, () -> reading.open(this::handler));
    }

    /** Returns whether it met anything. */
    boolean pollAll() {
        Reading polled = reading;
        if (polled == null) {
            return false;
        }
        long events = polled.events();
        messagesBeforeFailure = -1;
        call("polls", () -> {
            if (polled.source == null || polled.source.isReady() || polled.source.isFinished()) {
                poll(polled.source == null, 1000);
            }
        });
        return polled.events() > events;
    }

    void checkComplete() {
        if (isUp()) {
            reading.checkComplete();
        }
    }

    void close() {
        if (isUp()) {
            machine.call(() -> name + " closes");
            Reading closing = reading;
            onKilled();
            closing.set.close();
            Machine.closeFiles(this); // of an opening that failed half way
        }
    }

    void kill() {
        if (isUp()) {
            machine.say(() -> name);
            machine.kill();
        }
    }

    @Override
    void onKilled() {
        if (isUp() && !reading.trails.isEmpty()) {
            Trail trail = reading.trails.get(0);
            saved = trail.ring == null || trail.topic != host.first ? saved : new Position(trail.ring.id, trail.next);
        }
        reading = null;
    }

    private void await(boolean inSet, boolean blocking) {
        long pauses = machine.pauses();
        Wakeup wakeup;
        try {
            wakeup = inSet
                    ? reading.set.await(50, MILLISECONDS)
                    : blocking ? reading.source.await(50, MILLISECONDS) : machine.await(reading.source::whenReady);
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
        if (wakeup == Wakeup.TIMEOUT && reading.kind == Reading.Kind.SUBSCRIBER && machine.pauses() == pauses) {
            check(
                    !reading.source.isReady() || machine.pauses() != pauses,
                    "await says whether poll has something",
                    () -> name);
        }
    }

    private void poll(boolean inSet, int limit) {
        if (inSet) {
            reading.set.poll(limit);
        } else {
            reading.source.poll(reading.handler, limit);
        }
        if (reading.source != null && reading.source.isFinished()) {
            machine.say(() -> "  is finished");
            reading.checkEnd();
            close();
        }
    }

    private void workAsAgent(FailurePolicy policy) {
        try {
            reading.set.asAgent(name, policy).doWork();
        } catch (AgentTerminationException e) {
            if (e.getCause() instanceof Error killOrViolation) {
                throw killOrViolation;
            } else if (e.getCause() == null) {
                reading.checkEnd();
            } else if (!(e.getCause() instanceof HandlerFailure)) {
                throw (RuntimeException) e.getCause();
            } else {
                check(policy == FailurePolicy.STOP, "an agent keeps to its policy", () -> policy + " stopped");
            }
            close();
        } catch (HandlerFailure e) {
            check(policy != FailurePolicy.STOP, "an agent keeps to its policy", () -> policy + " went on");
            if (policy == FailurePolicy.SKIP) {
                e.trail.onSkipped();
            }
        } catch (IllegalStateException e) { // how an agent that skips hands on an Error
            if (e.getCause() instanceof Error killOrViolation) {
                throw killOrViolation;
            }
            throw e;
        } catch (RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }

    private MessageHandler handler(Supplier<Trail> inHand) {
        return (sequence, type, message) -> {
            Trail trail = inHand.get();
            trail.onMessage(sequence, type, message);
            reading.onMessage(trail);
            machine.beforeAccess(true); // it writes its output, and the message must outlast that
            trail.ring.checkMessage(sequence, type, message);
            if (messagesBeforeFailure-- == 0) {
                machine.say(() -> "  its handler throws");
                trail.onFailed();
                throw new HandlerFailure(trail);
            }
            trail.onDone();
            reading.onHandled();
            machine.tally().messages++;
        };
    }

    private void call(String what, Runnable call) {
        if (!isUp()) {
            return;
        }
        machine.call(() -> name + " " + what);
        long pauses = machine.pauses();
        try {
            call.run();
        } catch (HandlerFailure e) {
            return;
        } catch (StampringException e) {
            machine.say(() -> "  fails: " + e.reason());
            if (!isUp() || !reading.explains(e, machine.isAnyPaused() || machine.pauses() != pauses)) {
                throw new Violation("a reader fails only for a cause", e.toString(), e);
            }
            close();
        }
    }
}
