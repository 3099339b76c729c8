package io.stampring.source;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.internal.journal.format.RecordEncoder;
import io.stampring.internal.journal.format.RecordLayout;
import io.stampring.internal.journal.format.Source;
import io.stampring.journal.JournalMerge;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Start;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.state.StateConfig;
import io.stampring.state.StateSubscriber;
import io.stampring.state.StateWriter;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import io.stampring.testing.Transcript;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.agrona.concurrent.UnsafeBuffer;

/** One ring's messages, kept in whatever way a kind of source reads them. */
final class Scene {
    /** What a source tells of {@link #standard}, from the oldest. */
    static final String ALL = "run 0, 0-9, lost 10-14, 15-39";

    static final long END = 40;

    final Kind kind;
    final Path ring;
    final long ringId;
    final Publisher publisher;
    final Transcript told;

    private final Sandbox sandbox;
    private final Path directory;
    private final List<Consumer<RecordEncoder>> records = new ArrayList<>();
    private JournalWriter writer;
    private StateWriter state;
    private long gapEnd;
    private int opened;

    Scene(Sandbox sandbox, Kind kind) throws IOException {
        this.sandbox = sandbox;
        this.kind = kind;
        directory = Files.createTempDirectory(sandbox.directory(), "scene");
        ring = directory.resolve("ring");
        int slots = kind == Kind.HISTORY_ON_DISK ? 8 : 512;
        publisher = sandbox.own(Publisher.open(
                ring,
                RingConfig.defaults()
                        .slots(slots)
                        .maxMessage(Transcript.LONGEST)
                        .timestamps()));
        ringId = publisher.info().id();
        told = new Transcript(List.of(ringId));
        if (kind.needsJournal()) {
            writer = sandbox.own(JournalWriter.open(ring, directory.resolve("journal")));
            writer.poll();
        }
    }

    /** Ten messages, a gap of five, and twenty-five more. */
    static Scene standard(Sandbox sandbox, Kind kind) throws IOException {
        Scene scene = new Scene(sandbox, kind);
        scene.publish(10);
        scene.declareGap(5);
        scene.publish(25);
        return scene;
    }

    static long timeOf(long sequence) {
        return 1_000_000 + 1000 * sequence;
    }

    void publish(int count) {
        for (int i = 0; i < count; i++) {
            long sequence = publisher.nextSequence();
            publisher.useTime(timeOf(sequence));
            Transcript.publish(publisher);
            records.add(to -> to.message(
                    sequence,
                    Payloads.type(sequence),
                    timeOf(sequence),
                    new UnsafeBuffer(Transcript.payload(sequence))));
            write();
        }
    }

    void declareGap(int count) {
        long first = publisher.offerGap(count);
        assertThat(first).isNotNegative();
        gapEnd = first + count;
        records.add(to -> to.gap(first, count, timeOf(first)));
        write();
    }

    void endPublisher() {
        publisher.close();
        if (writer != null) {
            writer.close();
        }
    }

    /** From the oldest message, with {@link #told} as its listener. */
    MessageSource open() throws IOException {
        return open(Start.oldest());
    }

    MessageSource open(Start start) throws IOException {
        return openUnheard(start).listen(told);
    }

    MessageSource openUnheard(Start start) throws IOException {
        opened++;
        Path journal = directory.resolve("journal");
        JournalSubscriberOptions history =
                JournalSubscriberOptions.defaults().start(start).eager();
        return sandbox.own(
                switch (kind) {
                    case LOSSY -> subscribe(SubscriberOptions.lossy(), start);
                    case LOSSLESS -> subscribe(SubscriberOptions.lossless(), start);
                    case DURABLE -> subscribe(SubscriberOptions.durable("reader" + opened), start);
                    case FOLLOW ->
                        MessageSource.follow(
                                ring, SubscriberOptions.lossless().eager().from(start));
                    case JOURNAL -> read(journal, start).asSource();
                    case RECORDING -> read(record(), start).asSource();
                    case HISTORY_LIVE, HISTORY_ON_DISK ->
                        JournalSubscriber.open(ring, journal, history).asSource();
                    case HISTORY_WITHOUT_RING ->
                        JournalSubscriber.open(directory.resolve("none"), journal, history)
                                .asSource();
                    case MERGE ->
                        JournalMerge.of(List.of(
                                JournalReader.open(Files.createDirectories(directory.resolve("empty"))),
                                read(journal, start)));
                    case STATE -> fromSnapshot(start.value());
                });
    }

    private MessageSource subscribe(SubscriberOptions options, Start start) {
        return Subscriber.open(ring, options.eager().from(start)).asSource();
    }

    private JournalReader read(Path path, Start start) {
        JournalReader reader = sandbox.own(JournalReader.open(path));
        reader.seek(start);
        return reader;
    }

    private Path record() throws IOException {
        RecordEncoder encoder = new RecordEncoder(RecordLayout.VERSION_PLAIN);
        encoder.beginFile();
        encoder.source(new Source(ringId, Transcript.LONGEST, "", new byte[0], true), 0);
        records.forEach(each -> each.accept(encoder));
        encoder.end(0);
        ByteArrayOutputStream recorded = new ByteArrayOutputStream();
        encoder.drainTo(recorded);
        return Files.write(directory.resolve("recording" + opened), recorded.toByteArray());
    }

    /** The first snapshot is of the start. The next, which the gap calls for, is of the gap's end. */
    private MessageSource fromSnapshot(long sequence) {
        Path tree = directory.resolve("tree");
        if (state == null) {
            state = sandbox.own(StateWriter.open(tree, StateConfig.defaults().capacity(1 << 16)));
        }
        state.update(tx -> tx.position(ringId, sequence));
        return StateSubscriber.open(
                        ring, tree, Delivery.LOSSY, snapshot -> state.update(tx -> tx.position(ringId, gapEnd)))
                .asSource();
    }

    private void write() {
        for (int polls = 0; writer != null && writer.position() < publisher.nextSequence(); polls++) {
            assertThat(polls).isLessThan(10_000);
            writer.poll();
        }
    }
}
