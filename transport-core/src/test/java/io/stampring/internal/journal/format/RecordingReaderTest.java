package io.stampring.internal.journal.format;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.stampring.StampringException;
import io.stampring.testing.Payloads;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.zip.CRC32C;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RecordingReaderTest {
    private static final int MESSAGES = 12;

    private final ReadBuffer buffer = new ReadBuffer();
    private byte[] whole;
    /** Where each record starts, and then the file's length. */
    private final TreeSet<Integer> starts = new TreeSet<>();

    private record Reading(int items, long offset, boolean complete, String failure) {}

    @BeforeEach
    void record() throws IOException {
        RecordEncoder encoder = new RecordEncoder(RecordLayout.VERSION_PLAIN);
        encoder.beginFile();
        encoder.source(new Source(1, 1 << 30, "text/x", new byte[3]), 1);
        for (int i = 0; i < MESSAGES; i++) {
            encoder.message(i, Payloads.type(i), 1, new UnsafeBuffer(Payloads.of(i, Payloads.length(i, 100))));
        }
        encoder.gap(MESSAGES, 5, 1);
        encoder.end(1);
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        encoder.drainTo(file);
        whole = file.toByteArray();
        for (int at = 16; at < whole.length; at += 32 + new UnsafeBuffer(whole).getInt(at)) {
            starts.add(at);
        }
        starts.add(whole.length);
    }

    @Test
    void cutAtAnyByteItGivesEveryWholeRecordAndSaysWhereItEnds() {
        for (int length = 16; length < whole.length; length++) {
            int end = starts.floor(length);
            assertThat(read(Arrays.copyOf(whole, length), true))
                    .isEqualTo(new Reading(starts.headSet(end).size(), end, false, ""));
        }
        assertThat(read(whole, true)).isEqualTo(new Reading(MESSAGES + 2, whole.length, true, ""));
    }

    @Test
    void aFlippedBitAnywhereIsReportedAtItsRecord() {
        for (int at = 0; at < whole.length; at++) {
            byte[] damaged = whole.clone();
            damaged[at] ^= (byte) (1 << at % 8);
            String expected = at < 8
                    ? "not a recording"
                    : at < 16 ? "format version" : "damaged at byte offset " + starts.floor(at) + " ";
            assertThat(read(damaged, true).failure()).contains(expected);
        }
        assertThat(read(Arrays.copyOf(whole, whole.length + 1), true).failure()).contains("follows its end");
    }

    @Test
    void forgedRecordsWithGoodChecksumsCauseNoCrashAndNoLargeAllocation() {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        Random random = new Random(1);
        List<Integer> records = List.copyOf(starts.headSet(whole.length));
        int[] nasty = {0, 1, -1, 8, 1 << 29, 1 << 30, Integer.MAX_VALUE, Integer.MIN_VALUE};
        Set<String> endings = new HashSet<>();
        read(new byte[0], false); // loads what the measurement should not count
        for (int i = 0; i < 5000; i++) {
            UnsafeBuffer forged = new UnsafeBuffer(whole.clone());
            int at = records.get(random.nextInt(records.size()));
            int length = forged.getInt(at);
            forged.putInt(
                    at + 2 * random.nextInt(15 + Math.min(length, 16) / 2),
                    random.nextBoolean() ? nasty[random.nextInt(nasty.length)] : random.nextInt(5));
            forged.putInt(
                    at + 24, RecordLayout.checksum(new CRC32C(), ByteBuffer.wrap(forged.byteArray()), at + 32, length));
            forged.putInt(at + 28, RecordLayout.checksum(new CRC32C(), ByteBuffer.wrap(forged.byteArray()), at, 28));

            long before = threads.getCurrentThreadAllocatedBytes();
            Reading reading = read(forged.byteArray(), false);

            assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(1 << 20);
            assertThat(buffer.view().capacity()).isLessThan(1 << 20);
            endings.add(reading.failure().replaceAll(".*\\((.*)\\).*", "$1") + reading.complete());
        }
        assertThat(endings).hasSizeGreaterThan(5);
    }

    private Reading read(byte[] bytes, boolean checkPayloads) {
        RecordingReader reader = new RecordingReader(new StreamInput("r", new ByteArrayInputStream(bytes)), buffer);
        int items = 0;
        try {
            for (RecordingReader.Item item; (item = reader.next()) != null; items++) {
                if (checkPayloads && item == RecordingReader.Item.MESSAGE) {
                    Payloads.check(reader.sequence(), reader.type(), reader.payload(), 100);
                }
            }
            return new Reading(items, reader.offset(), reader.isComplete(), "");
        } catch (StampringException e) {
            return new Reading(items, reader.offset(), false, e.getMessage());
        }
    }
}
