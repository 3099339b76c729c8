package io.stampring.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.management.ThreadMXBean;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.journal.read.JournalCursor;
import io.stampring.testing.Await;
import io.stampring.testing.LinuxOnly;
import io.stampring.testing.Payloads;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What readers and writers of a journal allocate, list and give back. */
@Tag("portable")
@Timeout(120)
class JournalResourcesTest extends JournalScene {
    @LinuxOnly
    @ParameterizedTest
    @ValueSource(strings = {"empty", "open segment", "finished segment"})
    void anIdleCursorAllocatesNothing(String end) throws IOException {
        Files.createDirectories(journal);
        if (!end.equals("empty")) {
            writeSegments();
        }
        if (end.equals("finished segment")) {
            Files.delete(lastSegment());
        }
        Segments files = sandbox.own(Segments.open(journal));
        JournalCursor cursor = sandbox.own(new JournalCursor(files));
        Await.until("the directory is still", () -> files.stamp() != 0);
        cursor.moveToOldest();
        int items = 0;
        while (cursor.next() != null) {
            items++;
        }

        assertThat(items == 0).isEqualTo(end.equals("empty"));
        assertNeverAllocates(() -> cursor.next() != null || cursor.isOpenFileReplaced() || files.hasWriter());
    }

    @Test
    void theDirectoryIsListedAgainOnlyAfterAChange() throws IOException {
        writeSegments();
        Segments files = sandbox.own(Segments.open(journal));
        Await.until("the directory is still", () -> files.stamp() != 0);
        long[] numbers = files.list();
        assertThat(files.list()).isSameAs(numbers);

        Files.delete(files.segment(2));
        assertThat(files.after(1)).isEqualTo(3);
        Files.delete(files.segment(3));
        assertThat(files.list()).hasSize(numbers.length - 2);
    }

    @Test
    void aReaderPassesASegmentThatWasCutShortBeforeAHole() throws IOException {
        writeSegments();
        List<Path> segments = files(".segment");
        resize(segments.get(0), Files.size(segments.get(0)) - 100);
        Files.delete(segments.get(1));

        assertThat(readAll()).contains("damage").last().asString().endsWith("..9999");
    }

    @Test
    void aWriterIsSeenThroughANewLockFileAndKeepsItsLock() throws IOException {
        writer().close();
        Segments files = sandbox.own(Segments.open(journal));
        assertThat(files.hasWriter()).isFalse();
        Files.delete(journal.resolve(Segments.LOCK));
        JournalWriter writer = writer();
        assertThat(files.hasWriter()).isTrue();

        files.close();
        assertThat(files.hasWriter()).isTrue();
        writer.close();
        assertThat(files.hasWriter()).isFalse();
    }

    @Test
    void closingGivesBackDirectMemory() {
        writeSegments();
        BufferPoolMXBean direct = ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                .filter(pool -> pool.getName().equals("direct"))
                .findFirst()
                .orElseThrow();
        long growth = 0;
        int rounds = 40;
        for (int i = 0; i < rounds; i++) {
            long before = direct.getTotalCapacity();
            writer().close();
            try (JournalReader reader = JournalReader.open(journal);
                    JournalSubscriber subscriber = JournalSubscriber.open(ring, journal)) {
                reader.seek(5000);
                subscriber.poll((sequence, type, message) -> {}, 1);
            }
            assertThat(Journal.inspect(journal).damage()).isEmpty();
            growth += direct.getTotalCapacity() - before > 1 << 16 ? 1 : 0; // more than the few bytes of a wait list
        }

        assertThat(growth).isLessThan(rounds / 4); // a collection may empty the pool
    }

    @Test
    void aCloseFromAnotherThreadLeavesAHandlerItsBytes() {
        writeSegments();
        JournalReader reader = reader();
        int[] checked = {0};

        assertThatThrownBy(() -> reader.poll(
                        (sequence, type, message) -> {
                            CompletableFuture.runAsync(reader::close).join();
                            for (int i = 0; i < 20; i++) { // enough to take all that is in the pool
                                reader().seek(5000);
                            }
                            Payloads.check(sequence, type, message, LONGEST);
                            checked[0]++;
                        },
                        10))
                .isInstanceOf(IllegalStateException.class);
        assertThat(checked[0]).isOne();
    }

    private void writeSegments() {
        config = config.segmentSize(1 << 16);
        try (JournalWriter writer = writer()) {
            write(writer, 10_000);
        }
    }

    private static void assertNeverAllocates(BooleanSupplier findsSomething) {
        assumeTrue(
                Runtime.version().feature() < 22,
                "a foreign call allocates in this JVM; LibcTest has one that compiles it");
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        int looks = 10_000;
        long allocated = 0;
        boolean found = false;
        for (int round = 0; round < 2; round++) { // the first warms up
            long before = threads.getCurrentThreadAllocatedBytes();
            for (int i = 0; i < looks; i++) {
                found |= findsSomething.getAsBoolean();
            }
            allocated = threads.getCurrentThreadAllocatedBytes() - before;
        }
        assertThat(found).isFalse();
        assertThat(allocated).isLessThan(looks);
    }
}
