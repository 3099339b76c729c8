package io.stampring.simulator;

import io.stampring.ring.Topics;
import io.stampring.testing.WatchedFiles;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.agrona.IoUtil;

/**
 * Two topics with a journal each, and all who use them. The mishaps befall the first. The second is there to be merged,
 * matched by a pattern, and mistaken for the first.
 */
final class Host implements Scenario.Stage {
    /** A step chooses its process by a number below this. The last means the second topic. */
    static final int CHOICES = 8;

    private static final long[] CLOCK_ERRORS_MILLIS = {0, 0, 0, 700, -700, 3_600_000, -3_600_000, 1L << 40, -1L << 40};

    final Machine machine;
    final RestartProgram.Setup setup;
    final Path root;
    final Topics names;
    final Topic first;
    final Topic second;
    final Disk disk;
    final Operator operator;
    final Slips slips;

    /** The first topic has two, so that one can stay busy on a deleted ring. */
    final List<TopicPublisher> publishers;

    final List<TopicWriter> writers;
    final TopicWriter secondWriter;

    /** The first is the durable follower. */
    final List<TopicReader> readers;

    private long messages;

    Host(Machine machine, RestartProgram.Setup setup, Path directory) {
        this.machine = machine;
        this.setup = setup;
        root = directory.resolve("host");
        names = Topics.in(newDirectory("shm"));
        first = new Topic(machine, "q.a", names.path("q.a"), newDirectory("a"));
        second = new Topic(machine, "q.b", names.path("q.b"), newDirectory("b"));
        disk = new Disk(machine, first.journal);
        WatchedFiles.mount(disk);
        operator = new Operator(this);
        slips = new Slips(this);
        publishers = List.of(
                new TopicPublisher(this, first, "publisher 1"),
                new TopicPublisher(this, first, "publisher 2"),
                new TopicPublisher(this, second, "publisher of q.b"));
        writers = List.of(new TopicWriter(this, first, Topic.JOURNAL), new TopicWriter(this, second, Topic.JOURNAL));
        secondWriter = new TopicWriter(this, first, "second");
        readers = IntStream.range(0, CHOICES / 2)
                .mapToObj(number -> new TopicReader(this, number))
                .toList();
    }

    long nextMessageId() {
        return messages++;
    }

    List<Topic> topics() {
        return List.of(first, second);
    }

    List<Machine.Process> processes() {
        List<Machine.Process> all = new ArrayList<>(publishers);
        all.addAll(writers);
        all.addAll(readers);
        all.addAll(List.of(secondWriter, operator, slips));
        return all;
    }

    @Override
    public void take(List<Step> steps) {
        for (Step step : steps) {
            if (machine.isAnyPaused()) {
                topics().forEach(Topic::lookForRing);
            }
            take(step, new SplittableRandom(step.seed()));
            if (!machine.isAnyPaused()) {
                secondWriter.forgetIfDown();
            }
        }
    }

    @Override
    public void finish() {
        new Recovery(this, new SplittableRandom(messages)).check();
    }

    @Override
    public void close() {
        processes().forEach(Machine::closeFiles);
        topics().forEach(topic -> topic.rings.forEach(RingRecord::close));
        Slips.deleteTree(root);
    }

    private void take(Step step, SplittableRandom random) {
        int choice = step.subscriber();
        boolean isSecond = choice == CHOICES - 1;
        Topic topic = isSecond ? second : first;
        TopicPublisher publisher = publishers.get(isSecond ? 2 : choice % 2);
        TopicWriter writer = writers.get(isSecond ? 1 : 0);
        TopicReader reader = readers.get(choice / 2);
        switch (step.action()) {
            case OFFER, OFFER_ABSURD_TIME -> {
                if (topic.current == null) {
                    run(step, operator, () -> operator.create(topic, random));
                } else {
                    TopicPublisher chosen = publisherFor(publisher);
                    run(step, chosen, () -> chosen.offerSome(random, step.action() != Step.Action.OFFER));
                }
            }
            case CLOSE_PUBLISHER -> run(step, publisher, publisher::close);
            case KILL_PUBLISHER -> run(step, publisher, publisher::kill);
            case WRITE_JOURNAL -> run(step, writer, () -> writer.work(random));
            case END_JOURNAL_WRITER -> run(step, writer, random.nextBoolean() ? writer::close : writer::kill);
            case SECOND_WRITER ->
                run(step, secondWriter, choice < 2 ? secondWriter::close : () -> secondWriter.work(random));
            case POLL -> run(step, reader, () -> reader.work(random));
            case CLOSE -> run(step, reader, reader::close);
            case KILL -> run(step, reader, reader::kill);
            case CREATE_RING -> run(step, operator, () -> operator.create(topic, random));
            case DELETE_RING -> machine.run(operator, () -> operator.delete(topic, random));
            case ROLL -> {
                if (random.nextInt(4) > 0) {
                    new Recovery(this, random).drain(topic);
                }
                run(step, operator, () -> operator.roll(topic, random));
            }
            default -> befall(step.action(), random);
        }
    }

    private void befall(Step.Action action, SplittableRandom random) {
        switch (action) {
            case LET_TIME_PASS -> sleep(random.nextInt(250));
            case FILL_DISK -> disk.fill(random.nextInt(-2000, 3000));
            case FREE_DISK -> disk.free();
            case FAIL_WRITE -> disk.failWriteAfter(random.nextInt(6));
            case FAIL_SYNC -> disk.failSyncAfter(random.nextInt(4));
            case WRITE_BACK -> operator.writeBack();
            case STEP_CLOCK ->
                machine.setClockError(
                        TimeUnit.MILLISECONDS.toNanos(CLOCK_ERRORS_MILLIS[random.nextInt(CLOCK_ERRORS_MILLIS.length)]));
            case REBOOT, PLANNED_REBOOT, CHECK_PROGRESS -> {
                if (machine.isAnyPaused()) {
                    return;
                } else if (action == Step.Action.CHECK_PROGRESS) {
                    new Recovery(this, random).check();
                } else {
                    operator.reboot(action == Step.Action.PLANNED_REBOOT, random);
                }
            }
            default -> slips.make(action, random);
        }
    }

    void sleep(long millis) {
        machine.say(() -> millis + " ms pass");
        machine.inspect(() -> {
            machine.sleep(TimeUnit.MILLISECONDS.toNanos(millis));
            return null;
        });
    }

    /** One that is down leaves the ring to the one that has it. */
    TopicPublisher publisherFor(TopicPublisher wanted) {
        return wanted.isUp()
                ? wanted
                : publishers.stream()
                        .filter(other -> other.isOn(wanted.topic.current))
                        .findAny()
                        .orElse(wanted);
    }

    private void run(Step step, Machine.Process process, Runnable code) {
        machine.run(List.of(process), step.killAtStore(), step.pauseAtAccess(), () -> take(step.meanwhile()), code);
    }

    private Path newDirectory(String name) {
        Path directory = root.resolve(name);
        IoUtil.ensureDirectoryExists(directory.toFile(), name);
        return directory;
    }
}
