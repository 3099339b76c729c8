package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;

import io.stampring.ProcessState;
import io.stampring.ring.Batch;
import io.stampring.ring.Claim;
import io.stampring.ring.ConcurrentPublisher;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.state.StateWriter;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;

/** Publishes in every way that there is, and commits its place in the ring to a state tree. */
final class PublisherProcess extends Machine.Process {
    static final String KEY = "position";

    private final World world;
    private final Machine machine;
    private final History history;
    private Claim claim = new Claim();
    private Publisher publisher;
    private StateWriter writer;
    private long epoch;
    private ProcessState lastEnding = ProcessState.NONE;
    private long committed;
    private long changes;

    PublisherProcess(World world) {
        this.world = world;
        machine = world.machine;
        history = world.history;
    }

    boolean isUp() {
        return publisher != null;
    }

    /** Grows whenever a publisher begins to start. */
    long changes() {
        return changes;
    }

    void start() {
        machine.call(() -> "publisher opens");
        changes++;
        ProcessState ending = lastEnding;
        lastEnding = null; // unknown, if it is killed now
        Publisher opened = Publisher.open(world.ring, world.geometry.config());
        history.settle(opened.nextSequence());
        long before = epoch;
        epoch = world.info().publisher().epoch();
        check(ending == null || epoch == before + 1, "an epoch follows the last", () -> epoch + " after " + before);
        if (ending != null) {
            world.checkEnding(before, ending, opened.nextSequence());
        }
        opened.useClock(history::time);
        publisher = opened;
    }

    /** Unless others are in the middle of something, it counts exactly those that have a row. */
    void awaitSubscribers(int count) {
        machine.call(() -> "publisher awaits " + count + " subscribers");
        long pauses = machine.pauses();
        boolean enough;
        try {
            enough = publisher.awaitSubscribers(count, 30, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
        long certain =
                world.subscribers.stream().filter(SubscriberProcess::hasRow).count();
        long possible = certain
                + Stream.of(world.stateSubscriber.isUp(), world.journalWriter.isUp(), world.journalSubscriber.isUp())
                        .filter(up -> up)
                        .count();
        check(
                machine.isAnyPaused() || machine.pauses() != pauses || (enough ? count <= possible : count > certain),
                "awaitSubscribers counts those that are attached",
                () -> enough + " with " + certain + " to " + possible);
    }

    void offerSome(SplittableRandom random) {
        for (int left = anyCount(random); left > 0 && offer(anyLength(random), random.nextInt(8)); ) {
            left--;
        }
    }

    /** Returns whether there was room. */
    boolean offer(int length, int way) {
        long next = history.certainEnd();
        machine.call(() -> "publisher offers " + next + ", of " + length + " bytes");
        giveTime(way % 2 == 0);
        History.Message message = history.attempt(length, length);
        return expect(next, 1, send(message, way));
    }

    void offerBatch(SplittableRandom random) {
        long next = history.certainEnd();
        int size = anyCount(random);
        machine.call(() -> "publisher offers a batch of " + size + " from " + next);
        giveTime(random.nextBoolean());
        Batch batch = new Batch();
        for (int i = 0; i < size; i++) {
            int length = anyLength(random);
            History.Message message = history.attempt(length, length);
            batch.add(message.type(), new UnsafeBuffer(message.bytes()), 0, length);
        }
        int count = random.nextBoolean() ? publisher.offer(batch) : new ConcurrentPublisher(publisher).offer(batch);
        check(batch.size() == size - count, "what did not fit stays in the batch", () -> batch.size() + " stayed");
        expect(next, count, count == 0 ? Publisher.BACK_PRESSURED : next);
    }

    void claim(SplittableRandom random) {
        long next = history.certainEnd();
        int reserved = anyLength(random);
        int length = random.nextBoolean() ? reserved : random.nextInt(reserved + 1);
        boolean commits = random.nextInt(3) > 0;
        machine.call(() -> "publisher claims " + reserved + " bytes for " + next + ", to "
                + (commits ? "commit " + length : "abort"));
        giveTime(random.nextBoolean());
        History.Message message = history.attempt(length, reserved);
        long result = publisher.tryClaim(message.type(), reserved, claim);
        if (result != Publisher.BACK_PRESSURED) {
            history.takeSlots();
            claim.buffer().setMemory(0, reserved, (byte) 0x55);
            machine.beforeAccess(true);
            claim.buffer().putBytes(0, message.bytes());
            result = commits ? claim.commit(length) : result;
            claim.close();
        }
        expect(next, commits ? 1 : 0, result);
    }

    void offerAnyGap(SplittableRandom random) {
        int slots = world.geometry.slots();
        offerGap(
                switch (random.nextInt(6)) {
                    case 0 -> slots - 1 + random.nextInt(3);
                    case 1 -> random.nextLong(slots, 1L << 40);
                    case 2 -> random.nextInt(1, 3 * slots);
                    default -> random.nextInt(1, 4);
                });
    }

    boolean offerGap(long count) {
        long next = history.certainEnd();
        machine.call(() -> "publisher offers a gap of " + count + " from " + next);
        history.attemptGap(count);
        return expect(next, count, publisher.offerGap(count));
    }

    /** Commits a tree that reflects all but this many of the latest sequences. */
    void commit(int behind) {
        long position = Math.max(committed, history.certainEnd() - behind);
        machine.call(() -> "publisher commits position " + position);
        committed = position;
        long id = world.info().id();
        writer = writer == null ? StateWriter.open(world.state) : writer;
        writer.update(tx -> {
            tx.put(KEY, Long.toString(position).getBytes());
            tx.position(id, position);
        });
    }

    void close() {
        machine.call(() -> "publisher closes");
        Publisher closing = publisher;
        publisher = null;
        lastEnding = null;
        closing.close();
        lastEnding = ProcessState.CLOSED;
        if (writer != null) {
            writer.close();
            writer = null;
        }
    }

    @Override
    void onKilled() {
        history.takeSlots();
        lastEnding = publisher == null ? lastEnding : ProcessState.DEAD;
        publisher = null;
        writer = null;
        claim = new Claim();
    }

    private void giveTime(boolean byClock) {
        long time = history.tick();
        publisher.useTime(byClock ? MessageHandler.NO_TIME : time);
    }

    private long send(History.Message message, int way) {
        byte[] bytes = message.bytes();
        int type = message.type();
        byte[] padded = new byte[bytes.length + 3];
        System.arraycopy(bytes, 0, padded, 3, bytes.length);
        return switch (way) {
            case 0 -> publisher.offer(type, padded, 3, bytes.length);
            case 1 -> publisher.offer(type, new UnsafeBuffer(padded), 3, bytes.length);
            case 2 -> new ConcurrentPublisher(publisher).offer(type, bytes);
            case 3 -> withoutWaiting(() -> publisher.publish(type, bytes));
            case 4 -> withoutWaiting(() -> publisher.publish(type, new UnsafeBuffer(padded), 3, bytes.length));
            case 5 -> withoutWaiting(() -> new ConcurrentPublisher(publisher).publish(type, bytes));
            default -> publisher.offer(type, bytes);
        };
    }

    private boolean expect(long next, long count, long result) {
        boolean accepted = result != Publisher.BACK_PRESSURED;
        long expected = accepted ? next + count : next;
        check(
                (!accepted || result == next) && publisher.nextSequence() == expected,
                "sequences are given out in order",
                () -> "got " + result + " at " + next + ", and the next is " + publisher.nextSequence());
        history.settle(expected);
        if (!accepted) {
            machine.say(() -> "  is held back");
        }
        return accepted;
    }

    private int anyCount(SplittableRandom random) {
        return 1 + random.nextInt(random.nextInt(4) == 0 ? 2 * Math.min(world.geometry.slots(), 64) : 3);
    }

    private int anyLength(SplittableRandom random) {
        int longest = world.geometry.maxMessage();
        return switch (random.nextInt(8)) {
            case 0 -> longest;
            case 1, 2, 3 -> random.nextInt(longest + 1);
            default -> random.nextInt(world.geometry.inlineLimit() + 1);
        };
    }

    /** An interrupt ends a wait for room, and leaves a call that has room alone. */
    private static long withoutWaiting(Blocking call) {
        Thread.currentThread().interrupt();
        try {
            return call.run();
        } catch (InterruptedException e) {
            return Publisher.BACK_PRESSURED;
        } finally {
            Thread.interrupted();
        }
    }

    @FunctionalInterface
    private interface Blocking {
        long run() throws InterruptedException;
    }
}
