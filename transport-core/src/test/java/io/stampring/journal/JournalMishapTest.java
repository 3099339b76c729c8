package io.stampring.journal;

import static io.stampring.StampringException.Reason.BAD_FILE;
import static io.stampring.StampringException.Reason.IN_USE;
import static io.stampring.StampringException.Reason.MISMATCH;
import static io.stampring.StampringException.Reason.NOT_FOUND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Segments;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.SubscriberInfo;
import io.stampring.testing.Await;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

/** An operator's slips, rings that come and go, and the removal of segments. */
class JournalMishapTest extends JournalScene {
    private final Queue<Runnable> removals = new ArrayDeque<>();

    @Test
    void aJournalThatIsLeftWithOnlyItsRingsPathIsStartedAfresh() throws IOException {
        writer().close();
        Files.delete(lastSegment());
        Files.delete(journal.resolve("writer.lock"));

        write(writer(), 2);

        assertThat(readAll()).containsExactly("0..1");
    }

    @Test
    void removingTheLockFileLetsNoSecondWriterInAndTheFirstPutsItBack() throws IOException {
        config = config.segmentSize(4096);
        JournalWriter first = writer();
        write(first, 200);
        Files.delete(journal.resolve(Segments.LOCK));

        assertRefused(() -> JournalWriter.open(ring, journal, config.name("other")), IN_USE, "has a writer already");
        try (Segments files = Segments.open(journal)) {
            Await.until("the lock is back", () -> first.poll() == 0 && files.hasWriter());
        }
        write(first, 200);
        assertThat(readAll()).containsExactly("0..399");
    }

    @Test
    void anotherRingIsRefusedBeforeRetentionRunsUnlessTheJournalsOwnIsGone() throws IOException {
        config = config.segmentSize(4096);
        try (JournalWriter writer = writer()) {
            write(writer, 200);
        }
        Path other = sandbox.file("other");
        Ring.create(other, RING);

        assertRefused(() -> JournalWriter.open(other, journal, config.retainSize(4096)), MISMATCH, "ring.path");
        assertThat(Ring.inspect(other).subscribers()).isEmpty();
        assertThat(readAll()).containsExactly("0..199");
        Files.delete(ring);
        JournalWriter.open(other, journal).close();
        assertThat(journal.resolve("ring.path")).hasContent(other.toString());
    }

    @Test
    void aRingThatHasMovedIsCarriedOnThoughAnotherHasItsOldPath() throws IOException {
        try (JournalWriter writer = writer()) {
            write(writer, 2);
        }
        Path moved = Files.move(ring, sandbox.file("moved"));
        Ring.create(ring, RING);
        ring = moved;
        write(writer(), 2);

        assertThat(readAll()).containsExactly("0..3");
    }

    @Test
    void segmentsOnADiskThatIsAwayAreReportedAndKept() throws IOException {
        config = config.segmentSize(4096);
        try (JournalWriter writer = writer()) {
            write(writer, 500);
        }
        Path cold = Files.createDirectory(sandbox.file("cold"));
        Path first = files(".segment").get(0);
        Files.createSymbolicLink(first, Files.move(first, cold.resolve("first")));
        Path away = Files.move(cold, sandbox.file("away"));

        assertThat(readAll()).startsWith("damage");
        assertThat(Journal.inspect(journal).damage()).singleElement().asString().contains(first + " is out of reach");
        try (JournalWriter writer = writer()) {
            write(writer, 100);
        }
        Path last = lastSegment();
        Files.createSymbolicLink(
                last, cold.resolve(Files.move(last, away.resolve("last")).getFileName()));
        assertRefused(this::writer, BAD_FILE, last + " is out of reach");
        Files.move(away, cold);
        assertThat(readAll()).containsExactly("0..599");
        config = config.retainSize(10_000);
        write(writer(), 1);
        assertThat(Files.isSymbolicLink(first)).isFalse();
        assertThat(cold.resolve("first")).isNotEmptyFile();
    }

    @Test
    void aNewWriterWritesTheLastSegmentAgainSinceTheDeviceMayLackIt() throws IOException {
        assumeTrue(Files.isReadable(Path.of("/proc/thread-self/io")), "needs the kernel's counts");
        try (JournalWriter writer = writer()) {
            write(writer, 5000);
        }
        byte[] bytes = Files.readAllBytes(lastSegment());
        long before = bytesWritten();
        writer().close();

        assertThat(bytesWritten() - before).isGreaterThanOrEqualTo(bytes.length);
        assertThat(lastSegment()).hasBinaryContent(bytes);
    }

    @Test
    void aPollLeavesRemovalsToTheExecutorAndCloseFinishesThem() throws IOException {
        JournalWriter writer = removingLater();
        write(writer, 500);
        assertThat(readAll()).containsExactly("0..499");
        removals.remove().run();
        assertThat(Journal.inspect(journal).size()).isLessThanOrEqualTo(10_000);

        write(writer, 500);
        writer.close();
        assertThat(Journal.inspect(journal).size()).isLessThanOrEqualTo(10_000);
    }

    @Test
    void aRemovalThatFailsIsThrownByPollAndTriedAgainBeforeAnyLaterOne() throws IOException {
        JournalWriter writer = removingLater();
        write(writer, 500);
        List<Path> segments = files(".segment");
        Path index = files(".index").get(0);
        Files.delete(index);
        Path obstacle = Files.createDirectories(index.resolve("obstacle"));
        removals.remove().run();

        assertThatThrownBy(writer::poll).hasMessageContaining("cannot remove " + index);
        assertThat(segments.get(1)).exists();
        Files.delete(obstacle);
        writer.poll();
        removals.remove().run();
        assertThat(segments.get(1)).doesNotExist();
    }

    @Test
    void onAFullDiskRetentionMakesRoomAtTheStartAndLater() throws IOException {
        Path small = Files.createDirectory(sandbox.file("small"));
        String mount = "mount -t tmpfs -o size=1m none " + small;
        assumeTrue(sandbox.can("unshare", "-rm", "sh", "-c", mount), "needs a mount namespace");
        publisher.close();
        List<String> command = new ArrayList<>(List.of("unshare", "-rm", "sh", "-c", mount + " && exec \"$@\"", "sh"));
        command.addAll(Sandbox.javaCommand(List.of(), OnAFullDisk.class, ring, small));

        sandbox.start(command).expectExit(0);
    }

    @Test
    void aRingThatIsCreatedAgainAndAgainStopsNeitherARunningWriterNorOneThatOpens() throws IOException {
        JournalWriter.open(ring, journal).close();
        AtomicBoolean stop = new AtomicBoolean();
        CompletableFuture<Void> replacing =
                CompletableFuture.runAsync(() -> replaceUntil(stop), task -> new Thread(task).start());
        try {
            int[] opened = {0};
            Await.until("it has opened many times", () -> {
                try (JournalWriter writer = JournalWriter.open(ring, journal)) {
                    writer.poll();
                    opened[0]++;
                } catch (StampringException e) { // only if there was no ring to begin with
                    assertThat(e.reason()).isEqualTo(NOT_FOUND);
                    assertThat(e.getStackTrace())
                            .noneMatch(frame -> frame.getMethodName().matches("follow|poll"));
                }
                return opened[0] == 60;
            });
        } finally {
            stop.set(true);
            replacing.join();
        }
        JournalWriter writer = writer();
        int runs = Journal.inspect(journal).runs().size();
        stop.set(false);
        replacing = CompletableFuture.runAsync(() -> replaceUntil(stop), task -> new Thread(task).start());
        try {
            Await.until("it has moved often", () -> writer.poll() >= 0 && writer.cuts() + writer.written() >= 5);
        } finally {
            stop.set(true);
            replacing.join();
        }
        long id = Ring.inspect(ring).id();
        Await.until("it is on the last ring", () -> writer.poll() >= 0 && writer.isFinished());
        List<JournalInfo.Run> all = Journal.inspect(journal).runs();
        assertThat(all).hasSizeGreaterThan(runs);
        assertThat(all.get(all.size() - 1).ringId()).isEqualTo(id);
    }

    @Test
    void aRingThatGoesBeforeAcknowledgedMessagesCanBeFetchedAgainLeavesAGap() throws IOException {
        long early;
        try (JournalWriter writer = writer()) {
            write(writer, 2);
            early = Files.size(lastSegment());
            write(writer, 3);
        }
        resize(lastSegment(), early);
        publish(1);
        config = config.clock(() -> {
            if (Files.exists(ring) && Ring.inspect(ring).subscribers().get(0).state() == SubscriberInfo.State.LIVE) {
                assertThat(ring.toFile().delete()).isTrue();
            }
            return now;
        });
        drain(writer());

        assertThat(readAll()).containsExactly("0..1", "lost 2..4", "5..5");
    }

    @Test
    void aBusyOldRingDoesNotKeepTheWriterFromTheNewOne() throws IOException {
        JournalWriter writer = writer();
        Publisher old = publisher;
        Files.delete(ring);
        createRing();

        Await.until("it has moved", () -> {
            old.offer(0, new byte[1]);
            writer.poll();
            return Journal.inspect(journal).runs().size() == 2;
        });
        write(writer, 2000);
        assertThat(Journal.inspect(journal).runs().get(1).messages()).isEqualTo(2000);
    }

    private void replaceUntil(AtomicBoolean stop) {
        do {
            try {
                replaceRing();
                publish(1);
                publisher.close();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        } while (!stop.get());
    }

    private JournalWriter removingLater() {
        config = config.segmentSize(4096).retainSize(10_000);
        config.settings.remover = removals::add;
        return writer();
    }

    private static long bytesWritten() throws IOException {
        return Long.parseLong(
                Files.readAllLines(Path.of("/proc/thread-self/io")).get(1).substring("wchar: ".length()));
    }

    private static void assertRefused(ThrowingCallable call, StampringException.Reason reason, String words) {
        assertThatThrownBy(call)
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        StampringException.class, e -> assertThat(e.reason()).isEqualTo(reason));
    }

    /** Its executor never runs, so only the writer's own waiting can make room. */
    static final class OnAFullDisk extends JournalScene {
        public static void main(String[] arguments) throws IOException {
            new OnAFullDisk().run(Path.of(arguments[0]), Path.of(arguments[1]));
        }

        private void run(Path existing, Path disk) throws IOException {
            ring = existing;
            journal = disk.resolve("journal");
            publisher = Publisher.open(ring);
            config = config.segmentSize(100_000);
            try (JournalWriter writer = writer()) {
                write(writer, 10_000);
            }
            assertThatThrownBy(() -> Files.write(disk.resolve("ballast"), new byte[1 << 20]))
                    .isInstanceOf(IOException.class);
            config = config.retainSize(250_000);
            config.settings.remover = task -> {};
            write(writer(), 30_000);

            assertThat(readAll()).singleElement().asString().endsWith("..39999");
        }
    }
}
