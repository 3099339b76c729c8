package io.stampring.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.StampringException;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;

class JournalDamageTest extends JournalScene {
    private final Random random = new Random(1);

    @Test
    void damageAnywhereInASegmentIsReportedAndEverySequenceIsAccountedFor() throws IOException {
        fill(4096, 40, 10);
        List<Path> segments = files(".segment");
        for (int round = 0; round < 400; round++) {
            Path victim = segments.get(1 + random.nextInt(segments.size() - 2));
            byte[] sound = Files.readAllBytes(victim);
            Files.write(victim, spoil(sound));

            try (JournalReader reader = JournalReader.open(journal)) {
                assertThat(accountFrom(reader, 0))
                        .isNotEmpty()
                        .allMatch(message -> message.contains(victim.toString())
                                && message.matches(".*(at byte offset|format version) \\d+.*"));
                int target = random.nextInt((int) published);
                reader.seek(target);
                accountFrom(reader, target);
            }
            assertThat(Journal.inspect(journal).damage()).isNotEmpty();
            Files.write(victim, sound);
        }
    }

    @Test
    void damageCostsOneBlockAndARestartedWriterKeepsWhatFollowsIt() throws IOException {
        long offset;
        try (JournalWriter writer = writer()) {
            write(writer, 10);
            offset = Files.size(lastSegment());
            write(writer, 10);
            write(writer, 10);
        }
        byte[] bytes = Files.readAllBytes(lastSegment());
        bytes[(int) offset] ^= 1;
        Files.write(lastSegment(), Arrays.copyOf(bytes, bytes.length + 5000));
        JournalReader follower = reader();
        assertThat(read(follower)).containsExactly("0..9", "damage", "lost 10..19", "20..29", "damage");

        write(writer(), 10);

        assertThat(read(follower)).containsExactly("30..39");
        assertThat(readAll()).containsExactly("0..9", "damage", "lost 10..19", "20..39");
        assertThat(Journal.inspect(journal).damage()).singleElement().asString().contains("offset " + offset + " ");
    }

    @Test
    void aWriterGoesOnAfterASegmentWithoutAHeaderButNotAfterANewerReleases() throws IOException {
        fill(4096, 10, 10);
        Path last = lastSegment();
        byte[] bytes = Files.readAllBytes(last);
        bytes[8] = 3;
        Files.write(last, bytes);
        assertThatThrownBy(this::writer).hasMessageContaining("upgrade Stampring");
        bytes[0] = 0;
        Files.write(last, bytes);

        write(writer(), 10);

        assertThat(readAll()).hasSize(3).contains("damage").last().asString().endsWith("..109");
        assertThat(accountFrom(reader(), 0)).hasSize(1);
        assertThat(last).hasBinaryContent(bytes);
    }

    @Test
    void forgedRecordsWithGoodChecksumsCauseNoCrashAndNoHang() throws IOException {
        fill(4096, 20, 10);
        Path victim = files(".segment").get(1);
        byte[] sound = Files.readAllBytes(victim);
        ByteBuffer bytes = ByteBuffer.allocate(sound.length).order(ByteOrder.LITTLE_ENDIAN);
        List<Integer> records = new ArrayList<>();
        for (int at = 16; at < sound.length; at += 32 + bytes.put(0, sound).getInt(at)) {
            records.add(at);
        }
        int[] nasty = {0, 1, 2, 5, 6, -1, 0x7FFF, 1 << 16, 1 << 30, Integer.MAX_VALUE, Integer.MIN_VALUE};
        int refused = 0;
        for (int round = 0; round < 500; round++) {
            int at = records.get(random.nextInt(records.size()));
            int length = bytes.put(0, sound).getInt(at);
            bytes.putInt(at + 2 * random.nextInt(15 + Math.min(length, 40) / 2), nasty[random.nextInt(nasty.length)]);
            bytes.putInt(at + 24, checksum(bytes, at + 32, length)).putInt(at + 28, checksum(bytes, at, 28) ^ at);
            Files.write(victim, bytes.array());
            try (JournalReader reader = JournalReader.open(journal)
                    .onGap((first, count) -> assertThat(count).isPositive())) {
                reader.seekToLast(150 + random.nextInt(100));
                for (int polls = 0; reader.isReady(); polls++) {
                    assertThat(polls).isLessThan(100);
                    try {
                        reader.poll(
                                (sequence, type, message) ->
                                        assertThat(message.capacity()).isBetween(0, LONGEST),
                                100);
                    } catch (StampringException e) {
                        refused++;
                    }
                }
                assertThat(reader.position()).isGreaterThanOrEqualTo(published);
            }
        }
        assertThat(refused).isGreaterThan(100);
    }

    @Test
    void aSpoiledIndexNeverMisleadsASeekAndIsRebuilt() throws IOException {
        fill(400_000, 40, 400);
        List<Path> indexes = files(".index");
        JournalReader reader = reader();
        for (int round = 0; round < 150; round++) {
            Path victim = indexes.get(random.nextInt(indexes.size()));
            byte[] sound = Files.readAllBytes(victim);
            Files.write(victim, round % 5 == 0 ? Files.readAllBytes(indexes.get(0)) : spoil(sound));
            int target = 3 * random.nextInt((int) published / 3);
            reader.seekToTime(timeOf(target));
            assertThat(reader.position()).isEqualTo(target);
            reader.seekToLast(target);
            assertThat(reader.position()).isEqualTo(published - target);
            Files.write(victim, sound);
        }
        long size = Files.size(indexes.get(0));
        Files.delete(indexes.get(0));
        reader.seek(1);
        assertThat(indexes.get(0)).hasSize(size);
        for (Path index : indexes) {
            Files.delete(index);
        }
        writer();
        assertThat(files(".index")).isEqualTo(indexes);
    }

    @Test
    void aReaderThatMayNotWriteRebuildsAnIndexInMemory() throws IOException {
        fill(200_000, 20, 400);
        for (Path index : files(".index")) {
            Files.delete(index);
        }
        String mount = "mount --bind -o ro " + journal + " " + journal;
        assumeTrue(sandbox.can("unshare", "-rm", "sh", "-c", mount), "needs a mount namespace");
        List<String> command = new ArrayList<>(List.of("unshare", "-rm", "sh", "-c", mount + " && exec \"$@\"", "sh"));
        command.addAll(Sandbox.javaCommand(List.of(), Reading.class, journal));

        assertThat(sandbox.start(command).expectExit(0).out()).isEqualTo("[2500..7999]");
        assertThat(files(".index")).isEmpty();
    }

    static final class Reading {
        public static void main(String[] arguments) {
            try (JournalReader reader = JournalReader.open(Path.of(arguments[0]))) {
                reader.seek(2500);
                System.out.print(read(reader));
            }
        }
    }

    private void fill(int segmentSize, int batches, int batch) {
        config = config.segmentSize(segmentSize);
        try (JournalWriter writer = writer()) {
            for (int i = 0; i < batches; i++) {
                write(writer, batch);
            }
        }
    }

    /** Flips a bit, overwrites a stretch, or cuts off the end. */
    private byte[] spoil(byte[] sound) {
        byte[] bytes = sound.clone();
        int at = random.nextInt(random.nextInt(4) == 0 ? Math.min(200, bytes.length) : bytes.length);
        int kind = random.nextInt(3);
        if (kind == 1) {
            Arrays.fill(bytes, at, Math.min(bytes.length, at + random.nextInt(1000)), (byte) random.nextInt(2));
        }
        bytes[at] = (byte) (sound[at] ^ 1 << random.nextInt(8));
        return kind == 2 ? Arrays.copyOf(bytes, at) : bytes;
    }

    /** Checks that each sequence from there to the end comes once, as a sound message or a gap. Returns the errors. */
    private List<String> accountFrom(JournalReader reader, long start) {
        long[] next = {start};
        List<String> errors = new ArrayList<>();
        reader.onGap((first, count) -> {
            assertThat(first).isEqualTo(next[0]);
            next[0] += count;
        });
        while (reader.isReady()) {
            try {
                reader.poll(
                        (sequence, type, message) -> {
                            Payloads.check(next[0]++, type, message, LONGEST);
                            assertThat(sequence + 1).isEqualTo(next[0]);
                        },
                        100);
            } catch (StampringException e) {
                errors.add(e.getMessage());
                assertThat(errors).hasSizeLessThan(5);
            }
        }
        assertThat(next[0]).isEqualTo(published);
        return errors;
    }

    private static int checksum(ByteBuffer bytes, int at, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes.array(), at, length);
        return (int) crc.getValue();
    }
}
