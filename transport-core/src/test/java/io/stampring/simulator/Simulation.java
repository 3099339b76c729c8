package io.stampring.simulator;

import io.stampring.ring.FailurePolicy;
import io.stampring.ring.SubscriberSet;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.AgentTerminationException;

/** Runs one program. The same program always does the same. */
final class Simulation implements Scenario.Stage {
    private final World world;
    private final Machine machine;

    Simulation(World world) {
        this.world = world;
        machine = world.machine;
    }

    @Override
    public void finish() {
        new Progress(world, new SplittableRandom(world.geometry.hashCode())).check();
    }

    @Override
    public void close() {
        world.close();
    }

    @Override
    public void take(List<Step> steps) {
        for (Step step : steps) {
            SplittableRandom random = new SplittableRandom(step.seed());
            SubscriberProcess subscriber = world.subscribers.get(step.subscriber());
            switch (step.action()) {
                case OFFER,
                        OFFER_ONE,
                        OFFER_BATCH,
                        CLAIM,
                        OFFER_GAP,
                        COMMIT,
                        AWAIT_SUBSCRIBERS,
                        CLOSE_PUBLISHER,
                        KILL_PUBLISHER -> run(step, List.of(world.publisher), () -> publish(step.action(), random));
                case POLL, AWAIT, ACKNOWLEDGE, SKIP, CLOSE, KILL ->
                    run(step, List.of(subscriber), () -> subscribe(subscriber, step.action(), random));
                case FORGET -> run(step, List.of(subscriber), subscriber::forget);
                case POLL_SET -> pollSet(step, random);
                case POLL_STATE, END_STATE ->
                    run(step, List.of(world.stateSubscriber), () -> followState(step.action(), random));
                case WRITE_JOURNAL, END_JOURNAL_WRITER ->
                    run(step, List.of(world.journalWriter), () -> writeJournal(step.action(), random));
                case POLL_JOURNAL, END_JOURNAL_SUBSCRIBER ->
                    run(step, List.of(world.journalSubscriber), () -> followJournal(step.action(), random));
                case LET_TIME_PASS -> machine.sleep(0);
                case CHECK_PROGRESS -> {
                    if (!machine.isAnyPaused()) {
                        new Progress(world, random).check();
                    }
                }
                default -> throw new IllegalArgumentException(step.toString());
            }
        }
    }

    private void run(Step step, List<? extends Machine.Process> processes, Runnable code) {
        machine.run(processes, step.killAtStore(), step.pauseAtAccess(), () -> take(step.meanwhile()), code);
    }

    private void publish(Step.Action action, SplittableRandom random) {
        PublisherProcess publisher = world.publisher;
        if (!publisher.isUp()) {
            publisher.start();
            return;
        }
        switch (action) {
            case OFFER -> publisher.offerSome(random);
            case OFFER_ONE -> publisher.offer(8, 0);
            case OFFER_BATCH -> publisher.offerBatch(random);
            case CLAIM -> publisher.claim(random);
            case OFFER_GAP -> publisher.offerAnyGap(random);
            case COMMIT -> publisher.commit(random.nextBoolean() ? 0 : random.nextInt(2 * world.geometry.slots()));
            case AWAIT_SUBSCRIBERS -> publisher.awaitSubscribers(random.nextInt(5));
            case CLOSE_PUBLISHER -> publisher.close();
            default -> kill("publisher");
        }
    }

    private void subscribe(SubscriberProcess subscriber, Step.Action action, SplittableRandom random) {
        if (!subscriber.isUp()) {
            subscriber.start(new Opening(world, subscriber, random));
            return;
        }
        switch (action) {
            case POLL -> subscriber.poll(random);
            case AWAIT -> subscriber.awaitAndPoll(random);
            case ACKNOWLEDGE -> subscriber.acknowledge(random);
            case SKIP -> subscriber.skip(random.nextInt(3) == 0);
            case CLOSE -> subscriber.close();
            default -> kill("subscriber " + subscriber.number);
        }
    }

    private void followState(Step.Action action, SplittableRandom random) {
        StateProcess state = world.stateSubscriber;
        if (!state.isUp()) {
            state.start(random);
        } else if (action == Step.Action.POLL_STATE) {
            state.poll(random);
        } else if (random.nextBoolean()) {
            state.close();
        } else {
            kill("state subscriber");
        }
    }

    private void writeJournal(Step.Action action, SplittableRandom random) {
        JournalWriterProcess writer = world.journalWriter;
        if (!writer.isUp()) {
            if (action == Step.Action.END_JOURNAL_WRITER && writer.isGating()) {
                writer.forget();
            } else {
                writer.start(random);
            }
        } else if (action == Step.Action.WRITE_JOURNAL) {
            writer.poll();
        } else if (random.nextBoolean()) {
            writer.close();
        } else {
            kill("journal writer");
        }
    }

    private void followJournal(Step.Action action, SplittableRandom random) {
        JournalSubscriberProcess subscriber = world.journalSubscriber;
        if (!subscriber.isUp()) {
            subscriber.start(random);
        } else if (action == Step.Action.POLL_JOURNAL) {
            subscriber.poll(random);
        } else if (random.nextBoolean()) {
            subscriber.close();
        } else {
            kill("journal subscriber");
        }
    }

    /** The members are one process for as long as the poll lasts. */
    private void pollSet(Step step, SplittableRandom random) {
        List<SubscriberProcess> members = new ArrayList<>(world.subscribers);
        members.removeIf(member -> random.nextBoolean() || member.busy || !member.isUp());
        if (members.isEmpty()) {
            return;
        }
        run(step, members, () -> {
            machine.call(() -> "a set polls "
                    + members.stream().map(member -> member.number).toList());
            SubscriberSet set = new SubscriberSet();
            for (SubscriberProcess member : members) {
                member.plan(random);
                member.beforePoll();
                set.add(member.subscriber(), member::onMessage);
            }
            poll(set, members, random.nextInt(4));
            members.forEach(SubscriberProcess::afterCall);
        });
    }

    /** An agent that skips is left to {@link TopicReader}. */
    private static void poll(SubscriberSet set, List<SubscriberProcess> members, int way) {
        try {
            if (way < 2) {
                set.asAgent("simulated", way == 0 ? FailurePolicy.RETRY : FailurePolicy.STOP)
                        .doWork();
            } else {
                if (way == 2) {
                    set.await(30, TimeUnit.MILLISECONDS);
                }
                set.poll(3);
            }
        } catch (Exception e) {
            if (e instanceof AgentTerminationException && e.getCause() instanceof Error killOrViolation) {
                throw killOrViolation;
            }
            RuntimeException thrown = (RuntimeException) (e instanceof AgentTerminationException ? e.getCause() : e);
            members.stream()
                    .filter(member -> member.isSourceOf(thrown))
                    .findFirst()
                    .orElseThrow(() -> thrown)
                    .onThrown(thrown);
        }
    }

    private void kill(String who) {
        machine.say(() -> who);
        machine.kill();
    }
}
