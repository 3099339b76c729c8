package io.stampring.simulator;

import io.stampring.ProcessState;
import io.stampring.ring.PublisherInfo;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.state.StateConfig;
import io.stampring.state.StateWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.agrona.IoUtil;

/** The files of one run, the processes that use them, and the record of what has happened. */
final class World implements AutoCloseable {
    final Machine machine;
    final Program.Geometry geometry;
    final Path ring;
    final Path state;
    final boolean hasJournal;
    final Path journal;
    final History history;
    final PublisherProcess publisher;
    final List<SubscriberProcess> subscribers;
    final StateProcess stateSubscriber;
    final JournalWriterProcess journalWriter;
    final JournalSubscriberProcess journalSubscriber;

    private final Subscriber onlooker;

    World(Machine machine, Program program, Path directory) {
        this.machine = machine;
        geometry = program.geometry();
        hasJournal = program.hasJournal();
        journal = directory.resolve("simulated.journal");
        if (hasJournal) {
            IoUtil.ensureDirectoryExists(journal.toFile(), "the journal");
        }
        ring = directory.resolve("simulated.ring");
        state = directory.resolve("simulated.state");
        history = new History(geometry);
        StateWriter.open(state, StateConfig.defaults().capacity(4096).maxReaders(2))
                .close();
        onlooker = Subscriber.open(ring, SubscriberOptions.readOnly().createIfMissing(geometry.config()));
        publisher = new PublisherProcess(this);
        subscribers = IntStream.range(0, Program.SUBSCRIBERS)
                .mapToObj(number -> new SubscriberProcess(this, number))
                .toList();
        stateSubscriber = new StateProcess(this);
        journalWriter = new JournalWriterProcess(this);
        journalSubscriber = new JournalSubscriberProcess(this);
    }

    RingInfo info() {
        return machine.inspect(onlooker::info);
    }

    long oldest() {
        return history.checkOldest(info().oldest());
    }

    void checkEnding(long epoch, ProcessState expected, long end) {
        if (epoch > 0) {
            PublisherInfo ended =
                    machine.inspect(() -> onlooker.publisher(epoch)).orElseThrow();
            Violation.check(
                    ended.state() == expected && ended.endSequence() == end,
                    "an epoch's ending is remembered",
                    () -> ended + " ends at " + ended.endSequence());
        }
    }

    @Override
    public void close() {
        Machine.closeFiles(publisher);
        subscribers.forEach(Machine::closeFiles);
        Machine.closeFiles(stateSubscriber);
        Machine.closeFiles(journalWriter);
        Machine.closeFiles(journalSubscriber);
        IoUtil.delete(journal.toFile(), false);
        onlooker.close();
        Ring.remove(ring);
        Ring.remove(state);
    }
}
