package io.stampring.cli.internal.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.ProcessState;
import io.stampring.internal.journal.format.Source;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BridgeReceiverTest {
    private static final long RING = 77;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Path path = sandbox.file("far");
    private final Envelope envelope = new Envelope(200);
    private final Map<Integer, Session> sessions = new HashMap<>();
    private final List<Integer> rejected = new ArrayList<>();
    private long mark;
    private long nanos;
    private Mirror mirror;
    private BridgeReceiver receiver;

    @BeforeEach
    void start() throws InterruptedException {
        mirror = sandbox.own(new Mirror(
                path,
                source -> Publisher.open(path, RingConfig.defaults().slots(16).maxMessage(300)),
                publisher -> {}));
        receiver = new BridgeReceiver(mirror, new ReportsOut(), () -> ++nanos);
        sessions.clear();
    }

    @Test
    void repeatsAreDroppedAndJumpsAreGapsAcrossARestart() throws InterruptedException {
        message(RING, 0, "too early");
        announce(RING, 1);
        message(RING, 1, "a");
        mirror.close();
        start();
        message(RING, 1, "a again");
        message(RING, 4, "b");

        assertThat(contents()).containsExactly("lost 0+1", "1 a", "lost 2+2", "4 b");
    }

    @Test
    void aRecreatedSourceFollowsOnAndAnotherSendersRingIsIgnored() throws InterruptedException {
        announce(RING, 1);
        message(RING, 0, "a");
        announce(RING + 1, 2);
        message(RING + 1, 0, "intruder");
        announce(RING + 2, 1);
        message(RING + 2, 0, "b");

        assertThat(contents()).containsExactly("0 a", "1 b");
    }

    @Test
    void aPauseLetsInASuccessorButNotARingThatWasSentAlongside() throws InterruptedException {
        announce(RING, 1);
        announce(RING + 1, 2);
        message(RING, 0, "a");
        announce(RING + 2, 3);
        nanos += 4_000_000_000L;

        announce(RING + 1, 2);
        message(RING + 1, 0, "stray", 2);
        announce(RING + 2, 3);
        message(RING + 2, 0, "b", 3);

        assertThat(contents()).containsExactly("0 a", "1 b");
    }

    @Test
    void aRingThatReturnsIsNotCopiedTwiceEvenAfterARestart() throws InterruptedException {
        for (int round = 0; round < 2; round++) {
            for (long ring = RING; ring < RING + 3; ring++) {
                announce(ring, 1);
                for (int sequence = 0; sequence <= round; sequence++) {
                    message(ring, sequence, ring + ":" + sequence);
                }
            }
            mirror.close();
            start();
        }

        assertThat(contents()).containsExactly("0 77:0", "1 78:0", "2 79:0", "3 77:1", "4 78:1", "5 79:1");
    }

    @Test
    void aNewMirrorOwesNothingToTheOneThatHadItsName() throws Exception {
        for (int round = 0; round < 2; round++) {
            announce(RING + 1 - round, 1);
            message(RING + 1 - round, 0, "a");
            announce(RING + round, 1);
            message(RING + round, 0, "b");
            assertThat(contents()).containsExactly("0 a", "1 b");
            mirror.close();
            Files.delete(path);
            start();
        }
    }

    @Test
    void theSourcesDeathShowsInTheMirrorUntilASuccessorsMessageComes() throws InterruptedException {
        announce(RING, 1);
        envelope.begin(Envelope.POSITION, Envelope.DEAD, RING, 0);
        deliver(1);
        assertThat(Ring.inspect(path).publisher().state()).isEqualTo(ProcessState.DEAD);

        message(RING, 0, "a");

        assertThat(Ring.inspect(path).publisher().state()).isEqualTo(ProcessState.LIVE);
        assertThat(contents()).containsExactly("0 a");
    }

    @Test
    void aMirrorThatIsItsOwnSourceOrWasPublishedToOrDeletedIsRefused() throws Exception {
        announce(RING, 1);
        assertThatThrownBy(() -> announce(Ring.inspect(path).id(), 1)).hasMessageContaining("the very ring");
        mirror.close();
        try (Publisher stranger = Publisher.open(path)) {
            stranger.offer(0, new byte[1]);
        }
        assertThatThrownBy(this::start).hasMessageContaining("something else has published");

        Files.delete(path);

        assertThatThrownBy(() -> message(RING, 0, "a")).hasMessageContaining("was deleted");
        assertThat(path).doesNotExist();
    }

    @Test
    void noEnvelopeBringsItDown() throws InterruptedException {
        announce(RING, 1);
        Random random = new Random(1);
        for (int i = 0; i < 20_000; i++) {
            envelope.begin(random.nextInt(6), random.nextInt(4), RING, i / 2);
            envelope.putPart(new UnsafeBuffer(new byte[random.nextInt(400)]), 0);
            envelope.length = random.nextInt(4) == 0 ? 4 + random.nextInt(196) : envelope.length;
            for (int flips = random.nextInt(4); flips > 0; flips--) {
                int at = random.nextInt(40);
                envelope.bytes.putByte(at >= 16 && at < 23 ? 23 : at, (byte)
                        (random.nextBoolean() ? 0xFF : 0x80)); // no huge, valid sequence
            }
            deliver(1);
        }
        receiver.load(new UnsafeBuffer(new byte[3]), 0, 3, 0);
        receiver.open(sessions.get(1));
        message(RING, 1_000_000, "still here");

        assertThat(contents()).last().isEqualTo("1000000 still here");
    }

    @Test
    void aPublicationThatWasJoinedHalfwayOrPartlyIgnoredIsRejectedAndMakesNoGap() throws InterruptedException {
        mark = Envelope.FIRST_MARK;
        announce(RING, 1);
        announce(RING + 1, 2); // too soon after the first ring
        message(RING + 1, 0, "ignored", 2);
        mark = Envelope.LATER_MARK;
        message(RING, 5, "halfway", 3);
        assertThat(rejected).containsExactly(3);

        sessions.get(1).onEnd();
        announce(RING + 1, 2);
        message(RING + 1, 1, "after a hole", 2);
        mark = Envelope.FIRST_MARK;
        message(RING + 1, 0, "a", 4);

        assertThat(rejected).containsExactly(3, 2);
        assertThat(contents()).containsExactly("0 a");
    }

    @Test
    void endingsThatAreSentAgainAreMirroredOnceAcrossARestart() throws InterruptedException {
        announce(RING, 1);
        position(0, 1, 3, Envelope.DEAD);
        position(0, 2, 3, Envelope.CLOSED);
        position(0, 1, 3, Envelope.DEAD);
        start();
        position(0, 1, 3, Envelope.DEAD);
        position(0, 2, 3, Envelope.CLOSED);
        position(0, 3, 3, Envelope.LIVE);

        try (Subscriber subscriber = Subscriber.open(path)) {
            assertThat(LongStream.rangeClosed(1, subscriber.publisher().epoch())
                            .mapToObj(epoch ->
                                    subscriber.publisher(epoch).orElseThrow().state()))
                    .containsExactly(ProcessState.DEAD, ProcessState.CLOSED, ProcessState.LIVE);
        }
    }

    @Test
    void twoSendersAtOneLongMessageDoNotSpoilIt() throws InterruptedException {
        String text = "0123456789".repeat(30);
        announce(RING, 1);
        for (int[] sessionAndOffset : new int[][] {{1, 0}, {2, 0}, {1, 168}, {2, 168}}) {
            envelope.begin(Envelope.PART, 0, RING, 0);
            envelope.putPart(new UnsafeBuffer(text.getBytes(UTF_8)), sessionAndOffset[1]);
            deliver(sessionAndOffset[0]);
        }

        assertThat(contents()).containsExactly("0 " + text);
    }

    @Test
    void theHighestSequencesAreMirroredAndAGapBeyondThemIsAnError() throws InterruptedException {
        long last = 1L << 60;
        announce(RING, 1);
        message(RING, last, "a");
        message(RING, last + 1, "b");

        assertThat(contents()).containsExactly("lost 0+" + last, last + " a", (last + 1) + " b");
        assertThatThrownBy(() -> message(RING, last + 3, "c")).hasMessageContaining("go on in a new ring");
    }

    @Test
    void aMessageWhoseTimeWasMissedIsAGapButASenderNeedNotGiveTimes() throws InterruptedException {
        Ring.create(path, RingConfig.defaults().slots(16).maxMessage(300).timestamps());
        announce(RING, 1);
        message(RING, 0, "from a sender without times");
        message(RING, 1, "joined just after its time", 2);
        envelope.beginTimes(RING, 2);
        envelope.putTime(5);
        deliver(2);
        message(RING, 2, "timed", 2);
        message(RING, 3, "its time was lost", 2);

        assertThat(contents()).containsExactly("0 from a sender without times", "lost 1+1", "2 timed");
    }

    private void position(long sequence, long epoch, long latest, int state) throws InterruptedException {
        envelope.begin(Envelope.POSITION, Envelope.LIVE, RING, sequence);
        envelope.putEpoch(epoch, latest, state);
        deliver(1);
    }

    private void announce(long ring, int session) throws InterruptedException {
        envelope.begin(Envelope.SOURCE, 0, ring, 0);
        envelope.putPart(new Source(ring, 300, "", new byte[0]).encode(), 0);
        deliver(session);
    }

    private void message(long ring, long sequence, String text) throws InterruptedException {
        message(ring, sequence, text, 1);
    }

    private void message(long ring, long sequence, String text, int session) throws InterruptedException {
        envelope.begin(Envelope.MESSAGES, 0, ring, sequence);
        envelope.putEntry(0, new UnsafeBuffer(text.getBytes(UTF_8)));
        deliver(session);
    }

    private void deliver(int session) throws InterruptedException {
        envelope.seal();
        receiver.load(envelope.bytes, 0, envelope.length, mark);
        receiver.open(sessions.computeIfAbsent(session, id -> new Session(() -> rejected.add(id))));
    }

    private List<String> contents() {
        List<String> seen = new ArrayList<>();
        try (Subscriber subscriber = Subscriber.open(
                path,
                SubscriberOptions.lossy().from(0).onGap((first, count) -> seen.add("lost " + first + "+" + count)))) {
            subscriber.poll(
                    (sequence, type, message) ->
                            seen.add(sequence + " " + message.getStringWithoutLengthUtf8(0, message.capacity())),
                    100);
        }
        return seen;
    }
}
