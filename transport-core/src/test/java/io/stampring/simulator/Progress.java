package io.stampring.simulator;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/**
 * From any state, has everyone do as the docs say: poll, acknowledge each message, close when an upstream has ended, and
 * bring a durable name back or forget it. Then the publisher must get on, and every subscriber must catch up.
 */
final class Progress {
    /** Enough for a wait to be passed down the longest chain, and for the next probe of a lock to come due. */
    private static final int IDLE_ROUNDS = 4;

    private final World world;
    private final Machine machine;
    private final SplittableRandom random;

    Progress(World world, SplittableRandom random) {
        this.random = random;
        this.world = world;
        machine = world.machine;
    }

    void check() {
        machine.say(() -> "-- from here on everyone cooperates");
        PublisherProcess publisher = world.publisher;
        if (!publisher.isUp()) {
            machine.run(publisher, publisher::start);
        }

        if (world.hasJournal && !world.journalSubscriber.isUp()) {
            machine.run(world.journalSubscriber, () -> world.journalSubscriber.start(random));
        }

        // Lossy subscribers stand still meanwhile, and nothing is committed: neither may hold the publisher back.
        int slots = world.geometry.slots();
        for (int i = random.nextBoolean() ? Math.min(slots, 32) : 1; i >= 0; i--) {
            int length = i < 2 ? world.geometry.maxMessage() : 8;
            publish(() -> publisher.offer(length, 0));
        }
        if (random.nextInt(4) == 0) {
            publish(() -> publisher.offerGap(slots));
            publish(() -> publisher.offer(8, 0));
        }
        machine.run(publisher, () -> publisher.commit(0));
        long end = world.history.certainEnd();
        until(
                "every subscriber catches up",
                true,
                () -> positions().stream().allMatch(p -> p < 0 || p >= end)
                        && (!world.stateSubscriber.isUp() || world.stateSubscriber.position() == end));
        if (world.hasJournal) {
            world.journalWriter.checkJournal();
        }
    }

    private void bringBackOrForget(SubscriberProcess process) {
        machine.run(process, () -> {
            if (process.isUp() || random.nextInt(4) == 0) {
                process.forget();
            } else {
                process.start(new Opening(world));
            }
        });
    }

    private void publish(BooleanSupplier offer) {
        boolean[] accepted = {false};
        until("the publisher gets on", false, () -> {
            machine.run(world.publisher, () -> accepted[0] = offer.getAsBoolean());
            return accepted[0];
        });
    }

    private void until(String promise, boolean withLossy, BooleanSupplier done) {
        for (int idle = 0; !done.getAsBoolean(); ) {
            List<Long> before = positions();
            round(withLossy);
            idle = positions().equals(before) ? idle + 1 : 0;
            Violation.check(idle <= IDLE_ROUNDS, promise, () -> "the subscribers stay at " + before);
        }
    }

    private void round(boolean withLossy) {
        machine.sleep(0);
        for (SubscriberProcess process : world.subscribers) {
            if (process.isAway()) {
                bringBackOrForget(process);
            }
            if (withLossy ? process.isUp() : process.isGating()) {
                machine.run(process, () -> {
                    process.poll(1000);
                    process.acknowledgeAllMessages();
                });
            }
        }
        StateProcess state = world.stateSubscriber;
        if (withLossy ? state.isUp() : state.isGating()) {
            machine.run(state, () -> state.poll(1000, -1));
        }
        JournalWriterProcess writer = world.journalWriter;
        if (writer.isGating()) {
            machine.run(writer, () -> {
                if (!writer.isUp()) {
                    writer.start(random);
                }
                writer.poll();
            });
        }
        if (withLossy && world.journalSubscriber.isUp()) {
            machine.run(world.journalSubscriber, () -> world.journalSubscriber.poll(1000));
        }
    }

    private List<Long> positions() {
        List<Long> positions = new ArrayList<>();
        world.subscribers.forEach(process -> positions.add(process.position()));
        positions.add(world.stateSubscriber.position());
        positions.add(world.journalWriter.position());
        positions.add(world.journalSubscriber.position());
        return positions;
    }
}
