package io.stampring.journal;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.internal.journal.format.DiskFile;
import io.stampring.internal.journal.write.Device;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A wall clock that steps, and messages with wrong times. */
class JournalClockTest extends JournalScene {
    private static final long YEAR = DAYS.toNanos(365);
    private static final Path IO_COUNTS = Path.of("/proc/thread-self/io");

    private long monotonic;

    @BeforeEach
    void separateTheClocks() {
        now = 50 * YEAR;
        config.settings.monotonic = () -> monotonic;
    }

    @Test
    void aStepForwardRemovesNothingEarly() {
        config = config.retainAge(Duration.ofHours(8));
        JournalWriter writer = writer();
        writeHours(writer, 3);
        now += YEAR;
        writeHours(writer, 5);
        assertThat(oldest()).isZero();

        writeHours(writer, 1);
        assertThat(oldest()).isOne();
    }

    @Test
    void aStepBackStopsNeitherRollingNorRetention() {
        config = config.retainAge(Duration.ofHours(8));
        JournalWriter writer = writer();
        writeHours(writer, 3);
        write(writer, 1);
        now -= YEAR;
        writeHours(writer, 20);

        assertThat(published - oldest()).isEqualTo(8);
    }

    @Test
    void aStepBackDoesNotDelayASync() {
        List<Path> synced = new ArrayList<>();
        config = config.syncEvery(Duration.ofSeconds(1));
        config.settings.device = new Device() {
            @Override
            public void sync(DiskFile file) {
                synced.add(file.path());
            }
        };
        JournalWriter writer = writer();
        write(writer, 1);
        synced.clear();
        now -= YEAR;
        monotonic += SECONDS.toNanos(1);
        writer.poll();

        assertThat(synced).hasSize(1);
    }

    @Test
    void segmentsThatWereMadeUnderAWrongClockGoInTheirTurnHoweverOftenTheWriterRestarts() {
        config = config.retainAge(Duration.ofHours(8));
        for (int hour = 0; hour < 20; hour++) {
            long error = hour == 1 ? -YEAR : 0;
            now += error;
            try (JournalWriter writer = writer()) {
                writeHours(writer, 1);
                if (hour == 3) {
                    now += YEAR;
                    writeHours(writer, 1);
                    now -= YEAR;
                }
            }
            now -= error;
            assertThat(published - oldest()).isGreaterThanOrEqualTo(Math.min(published, 8));
        }
        assertThat(published - oldest()).isEqualTo(8);
    }

    @Test
    void aFutureTimeThatIsGoneLeavesSeeksCheap() throws IOException {
        assumeTrue(Files.isReadable(IO_COUNTS), "needs the kernel's counts");
        config = config.retainSize(8 << 20);
        JournalWriter writer = writer();
        publishAt(YEAR);
        write(writer, 200_000);
        assertThat(oldest()).isPositive();
        JournalReader reader = reader();
        reader.seekToTime(timeOf(published - 5)); // loads the classes

        long before = bytesRead();
        reader.seekToTime(timeOf(199_998));
        assertThat(bytesRead() - before).isLessThan(1 << 20);
        assertThat(reader.position()).isEqualTo(199_998);
    }

    @Test
    void aSeekFindsTheFirstRetainedMessageOfItsTimeAmongWrongTimes() {
        Random random = new Random(5);
        config = config.segmentSize(4096).retainSize(40_000);
        List<Long> times = new ArrayList<>();
        for (int round = 0; round < 30; round++) {
            try (JournalWriter writer = writer()) {
                for (int i = 0; i < 200; i++) {
                    times.add(published + (random.nextInt(700) == 0 ? random.nextInt(-3000, 3000) : 0) + 3000);
                    publishAt(times.get(times.size() - 1));
                    writer.poll();
                }
            }
            int oldest = (int) oldest();
            try (JournalReader reader = JournalReader.open(journal)) {
                for (int seek = 0; seek < 10; seek++) {
                    long time = times.get(random.nextInt(oldest, times.size()));
                    int first = oldest;
                    while (times.get(first) < time) {
                        first++;
                    }
                    reader.seekToTime(time);
                    assertThat(reader.position()).isEqualTo(first);
                }
            }
        }
    }

    /** One message for each, and so one segment. */
    private void writeHours(JournalWriter writer, int hours) {
        for (int hour = 0; hour < hours; hour++) {
            write(writer, 1);
            now += HOURS.toNanos(1);
            monotonic += HOURS.toNanos(1);
            writer.poll();
        }
    }

    private long oldest() {
        return Journal.inspect(journal).runs().get(0).firstSequence();
    }

    private static long bytesRead() throws IOException {
        return Long.parseLong(Files.readAllLines(IO_COUNTS).get(0).substring("rchar: ".length()));
    }
}
