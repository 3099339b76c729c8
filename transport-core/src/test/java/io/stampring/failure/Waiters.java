package io.stampring.failure;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.SubscriberSet;
import io.stampring.ring.Wakeup;
import io.stampring.state.StateReader;
import io.stampring.state.StateWriter;
import io.stampring.stream.StreamChannel;
import io.stampring.testing.Await;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.RandomAccessFile;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;

/** The child of {@link HelperThreadsTest}. Its arguments are the kind of thread that waits, and then scenarios. */
public final class Waiters {
    private static final RingConfig CONFIG = Rings.SMALL.maxSubscribers(8);
    private static final int ROUNDS = 300;
    /** Under the 10 s after which a parked thread looks for itself, which would hide a probe that does not work. */
    private static final long PROBED_SECONDS = 8;

    private final Sandbox sandbox;
    private final boolean virtual;
    private final List<Thread> threads = new ArrayList<>();

    private Waiters(Sandbox sandbox, boolean virtual) {
        this.sandbox = sandbox;
        this.virtual = virtual;
    }

    public static void main(String[] args) throws Exception {
        if (args[0].equals("peer")) {
            bePeer(Path.of(args[1]));
        }
        for (String scenario : List.of(args).subList(1, args.length)) {
            try (Sandbox sandbox = new Sandbox()) {
                Waiters waiters = new Waiters(sandbox, args[0].equals("virtual"));
                switch (scenario) {
                    case "wake" -> waiters.everyCallIsWoken();
                    case "end" -> waiters.anInterruptOrACloseEndsAWait();
                    case "sets" -> waiters.setsAreWoken();
                    case "futures" -> waiters.futuresAreCompleted();
                    case "trouble" -> waiters.whatNobodyRingsForIsNoticed();
                    case "fault" -> waiters.aFileWithNoPagesLeftHarmsNoOtherWaiter();
                    case "drop" -> waiters.aDroppedHandleIsLetGo();
                    default -> throw new IllegalArgumentException(scenario);
                }
            }
            assertThat(helpers()).as("after the last close of " + scenario).isEmpty();
        }
    }

    private static void bePeer(Path directory) throws Exception {
        try (Publisher publisher = Publisher.open(directory.resolve("dying"), CONFIG);
                Subscriber stage = Subscriber.open(directory.resolve("staged"), stage("first"));
                StreamChannel stream = StreamChannel.connect(directory.resolve("stream"))) {
            System.out.println("ready " + publisher.nextSequence() + stage.position() + stream.isOpen());
            HOURS.sleep(1);
        }
    }

    /** Each round passes through a subscriber, its follower, a stream and a state tree, each with a thread of its own. */
    private void everyCallIsWoken() throws Exception {
        Publisher publisher = publisher("ring");
        Subscriber first = subscriber("ring", stage("first"));
        Subscriber second = subscriber("ring", stage("second").after("first"));
        StreamChannel near = sandbox.own(StreamChannel.listen(sandbox.file("stream")));
        StreamChannel far = sandbox.own(StreamChannel.connect(sandbox.file("stream")));
        StateWriter writer = sandbox.own(StateWriter.open(sandbox.file("state")));
        StateReader reader = sandbox.own(StateReader.open(sandbox.file("state")));
        long base = reader.version();
        List<Future<?>> stages = List.of(
                parked(() -> Rings.read(first, ROUNDS)),
                parked(() -> eachRound(round -> {
                    Rings.read(second, round + 1L);
                    near.write(ByteBuffer.allocate(1));
                })),
                parked(() -> eachRound(round -> {
                    far.read(ByteBuffer.allocate(1));
                    writer.update(tx -> tx.put("key", new byte[] {(byte) round}));
                })),
                parked(() -> eachRound(round -> {
                    Rings.publish(publisher, round == 0 ? 0 : 1);
                    assertThat(reader.awaitVersionAfter(base + round, 1, HOURS)).isTrue();
                })));
        assertThat(result(start(() -> "ran"))).isEqualTo("ran");
        Rings.publish(publisher, 1);
        for (Future<?> stage : stages) {
            result(stage);
        }
    }

    private void anInterruptOrACloseEndsAWait() throws Exception {
        Publisher publisher = publisher("ring");
        Subscriber one = subscriber("ring", SubscriberOptions.lossy());
        Subscriber other = subscriber("ring", SubscriberOptions.lossy());
        StreamChannel stream = sandbox.own(StreamChannel.listen(sandbox.file("stream")));
        Rings.publish(publisher, 1);
        Rings.read(one, 1);
        Rings.read(other, 1);
        assertThat(result(start(() -> one.await(100, MILLISECONDS)))).isEqualTo(Wakeup.TIMEOUT);

        Future<?> awaiting = parked(() -> one.await(1, HOURS));
        Future<?> reading = parked(() -> stream.read(ByteBuffer.allocate(1)));
        threads.forEach(Thread::interrupt);
        assertFails(awaiting, InterruptedException.class);
        assertFails(reading, InterruptedIOException.class);

        awaiting = parked(() -> one.await(1, HOURS));
        reading = parked(() -> stream.read(ByteBuffer.allocate(1)));
        Future<?> survivor = parked(() -> other.await(1, HOURS));
        one.close();
        stream.close();
        assertFails(awaiting, IllegalStateException.class);
        assertFails(reading, AsynchronousCloseException.class);
        Rings.publish(publisher, 1);
        assertThat(result(survivor))
                .as("whose doorbell was watched through the closed one")
                .isEqualTo(Wakeup.READY);
    }

    /** On both sides of the most words that one system call takes. */
    private void setsAreWoken() throws Exception {
        SubscriberSet set = sandbox.own(new SubscriberSet());
        List<Publisher> publishers = new ArrayList<>();
        AtomicInteger source = new AtomicInteger();
        Random random = new Random(1);
        for (int size : new int[] {1, 3, 128, 130}) {
            while (publishers.size() < size) {
                int index = publishers.size();
                publishers.add(publisher("ring" + index));
                set.add(subscriber("ring" + index, stage("s")), (sequence, type, message) -> source.set(index));
                assertThat(set.await(1, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);
                Rings.publish(publishers.get(index), 1); // it has seen the flag, and so fences from here on
                assertThat(set.poll(1)).isEqualTo(1);
            }
            for (int round = 0; round < 10; round++) {
                int chosen = round == 0 ? size - 1 : random.nextInt(size);
                Future<?> wakeup = parked(() -> set.await(1, HOURS));
                Rings.publish(publishers.get(chosen), 1);
                assertThat(result(wakeup)).isEqualTo(Wakeup.READY);
                assertThat(set.poll(1)).isEqualTo(1);
                assertThat(source).hasValue(chosen);
            }
        }
        Future<?> wakeup = parked(() -> set.await(1, HOURS));
        publishers.get(7).close();
        assertThat(result(wakeup)).isEqualTo(Wakeup.PUBLISHER_CHANGED);
        wakeup = parked(() -> set.await(1, HOURS));
        set.close();
        assertFails(wakeup, IllegalStateException.class);
    }

    private void futuresAreCompleted() throws Exception {
        Publisher publisher = publisher("ring");
        Subscriber first = subscriber("ring", stage("first"));
        Subscriber second = subscriber("ring", stage("second").after("first"));
        for (int round = 0; round < ROUNDS; round++) {
            CompletableFuture<Wakeup> ready = first.whenReady(Runnable::run);
            CompletableFuture<Wakeup> released = second.whenReady(Runnable::run);
            assertThat(ready).isNotDone();
            Rings.publish(publisher, 1);
            assertThat(result(ready)).isEqualTo(Wakeup.READY);
            assertThat(released).isNotDone();
            assertThat(first.poll(Rings.CHECK, 1)).isEqualTo(1);
            assertThat(result(released)).isEqualTo(Wakeup.READY);
            assertThat(second.poll(Rings.CHECK, 1)).isEqualTo(1);
        }
        CompletableFuture<Wakeup> last = first.whenReady(Runnable::run);
        first.close();
        assertFails(last, IllegalStateException.class);
    }

    private void whatNobodyRingsForIsNoticed() throws Exception {
        Publisher staged = publisher("staged");
        StreamChannel stream = sandbox.own(StreamChannel.listen(sandbox.file("stream")));
        var peer = sandbox.java(Waiters.class, "peer", sandbox.directory()).awaitOutput("ready");
        Subscriber follower = subscriber("staged", stage("second").after("first"));
        Rings.publish(staged, 1);
        Future<?> following = parked(() -> follower.await(1, HOURS));
        Future<?> reading = parked(() -> stream.read(ByteBuffer.allocate(1)));
        List<Future<Wakeup>> orphans = List.of(awaiting("dying"), awaiting("dying"));
        publisher("deleted");
        Future<Wakeup> deleted = awaiting("deleted");
        publisher("cut");
        Future<Wakeup> cut = awaiting("cut");
        SECONDS.sleep(1); // until they have all given up their short steps

        peer.kill();
        Files.delete(sandbox.file("deleted"));
        try (RandomAccessFile file = new RandomAccessFile(sandbox.file("cut").toFile(), "rw")) {
            file.setLength(file.length() - 1);
        }
        for (Future<Wakeup> orphan : orphans) {
            assertThat(orphan.get(PROBED_SECONDS, SECONDS)).isEqualTo(Wakeup.PUBLISHER_CHANGED);
        }
        assertThat(deleted.get(PROBED_SECONDS, SECONDS)).isEqualTo(Wakeup.UNLINKED);
        assertThatThrownBy(() -> cut.get(PROBED_SECONDS, SECONDS)).hasMessageContaining("truncated");
        assertThatThrownBy(() -> following.get(PROBED_SECONDS, SECONDS)).hasMessageContaining("ended before");
        assertThatThrownBy(() -> reading.get(PROBED_SECONDS, SECONDS)).hasCauseInstanceOf(IOException.class);
    }

    private void aFileWithNoPagesLeftHarmsNoOtherWaiter() throws Exception {
        Publisher sound = publisher("sound");
        publisher("emptied");
        Future<Wakeup> bystander = awaiting("sound");
        Future<Wakeup> victim = awaiting("emptied");
        SECONDS.sleep(1); // until both have given up their short steps
        Files.write(sandbox.file("emptied"), new byte[0]);
        assertThatThrownBy(() -> victim.get(PROBED_SECONDS, SECONDS)).isInstanceOf(ExecutionException.class);
        Rings.publish(sound, 1);
        assertThat(bystander.get(PROBED_SECONDS, SECONDS)).isEqualTo(Wakeup.READY);
    }

    private void aDroppedHandleIsLetGo() {
        publisher("ring");
        WeakReference<Subscriber> dropped = waitAndDrop();
        Await.until("the helpers have ended", () -> helpers().isEmpty());
        Await.until("it is collected", () -> {
            System.gc();
            return dropped.get() == null;
        });
    }

    private WeakReference<Subscriber> waitAndDrop() {
        Subscriber subscriber = Subscriber.open(sandbox.file("ring"));
        CompletableFuture<Wakeup> ready = subscriber.whenReady(Runnable::run);
        assertThat(helpers()).isNotEmpty().allMatch(helper -> helper.getContextClassLoader() == null);
        ready.cancel(false);
        return new WeakReference<>(subscriber);
    }

    private interface Round {
        void run(int round) throws Exception;
    }

    private static boolean eachRound(Round body) throws Exception {
        for (int round = 0; round < ROUNDS; round++) {
            body.run(round);
        }
        return true;
    }

    private static SubscriberOptions stage(String name) {
        return SubscriberOptions.lossless().name(name);
    }

    private Publisher publisher(String name) {
        return sandbox.own(Publisher.open(sandbox.file(name), CONFIG));
    }

    private Subscriber subscriber(String name, SubscriberOptions options) {
        return sandbox.own(Subscriber.open(sandbox.file(name), options));
    }

    private Future<Wakeup> awaiting(String name) throws ReflectiveOperationException {
        Subscriber subscriber = subscriber(name, SubscriberOptions.lossy());
        return parked(() -> subscriber.await(1, HOURS));
    }

    private <T> Future<T> start(Callable<T> work) throws ReflectiveOperationException {
        FutureTask<T> task = new FutureTask<>(work);
        if (virtual) {
            threads.add((Thread)
                    Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, task));
        } else {
            Thread thread = new Thread(task);
            thread.setDaemon(true);
            thread.start();
            threads.add(thread);
        }
        return task;
    }

    /** Starts work, and returns once it has parked or, on a platform thread, gone to sleep. */
    private <T> Future<T> parked(Callable<T> work) throws ReflectiveOperationException {
        Future<T> task = start(work);
        Thread thread = threads.get(threads.size() - 1);
        Await.until(
                "it waits",
                () -> task.isDone() || thread.getState() == Thread.State.TIMED_WAITING || isInKernel(thread));
        return task;
    }

    private boolean isInKernel(Thread thread) {
        return !virtual
                && List.of(thread.getStackTrace()).stream()
                        .anyMatch(frame -> frame.getClassName().endsWith("Platform")
                                && frame.getMethodName().startsWith("sleep"));
    }

    private static <T> T result(Future<T> task) throws Exception {
        return task.get(Await.DEADLINE_SECONDS / 2, SECONDS);
    }

    private static void assertFails(Future<?> task, Class<? extends Exception> cause) {
        assertThatThrownBy(() -> result(task)).hasCauseInstanceOf(cause);
    }

    private static List<Thread> helpers() {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread ->
                        List.of("stampring-watcher", "stampring-timer").contains(thread.getName()))
                .toList();
    }
}
