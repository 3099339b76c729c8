package io.stampring.journal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.DiskFile;
import io.stampring.internal.journal.write.Device;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Kills, power cuts and full disks. */
class JournalCrashTest extends JournalScene {
    @Test
    void writersKilledAtAnyPointLeaveNoRepeatAndNoHole() throws IOException {
        writer().close();
        JournalReader follower = reader();
        Random random = new Random(1);
        for (int round = 0; round < 4; round++) {
            Child child = sandbox.java(Writing.class, ring, journal);
            long goal = published + 2000 + random.nextInt(3000);
            Await.until("it has made room for more", () -> {
                publish((int) (acknowledged() + 1024 - published));
                return published >= goal;
            });
            child.kill();
            long from = follower.position();
            assertThat(read(follower)).containsExactly(from + ".." + (follower.position() - 1));
            assertThat(follower.position()).isGreaterThanOrEqualTo(acknowledged());
        }
        drain(writer());
        assertThat(readAll()).containsExactly("0.." + (published - 1));
        assertThat(files(".tmp")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"never", "interval", "batch"})
    void eachSyncModeKeepsItsPromiseThroughAPowerCut(String mode) throws IOException {
        Random random = new Random(2);
        JournalConfig small = config.segmentSize(20_000);
        for (int round = 0; round < 15; round++) {
            config = mode.equals("never")
                    ? small
                    : mode.equals("batch") ? small.syncEachBatch() : small.syncEvery(Duration.ofSeconds(1));
            Synced synced = new Synced();
            config.settings.device = synced;
            journal = sandbox.file("journal" + round);
            Path survivor = sandbox.file("survivor" + round);
            List<Long> positions = new ArrayList<>(List.of(0L, 0L, 0L, 0L));
            long promised;
            try (JournalWriter writer = writer()) {
                for (int step = random.nextInt(20); step >= 0; step--) {
                    now += MILLISECONDS.toNanos(250);
                    write(writer, 1 + random.nextInt(100));
                    positions.add(published);
                }
                promised = mode.equals("never")
                        ? 0
                        : mode.equals("batch") ? acknowledged() : positions.get(positions.size() - 5);
                synced.cutPower(survivor, random);
            }
            replaceRing();
            journal = survivor;
            try (JournalWriter writer = writer()) {
                write(writer, 3);
            }

            List<String> events = readAll();
            assertThat(events).endsWith("0..2");
            assertThat(synced.lengths.isEmpty()).isEqualTo(mode.equals("never"));
            if (promised > 0) {
                assertThat(events).hasSize(2);
                assertThat(Journal.inspect(journal).runs().get(0).messages()).isGreaterThanOrEqualTo(promised);
            }
            replaceRing();
        }
    }

    @Test
    void aBatchWhoseSyncFailsIsNeverAcknowledged() {
        boolean[] failing = {false};
        config = config.syncEachBatch();
        config.settings.device = new Device() {
            @Override
            public void sync(DiskFile file) {
                if (failing[0]) {
                    throw new StampringException(StampringException.Reason.SYSTEM, "cannot sync");
                }
            }
        };
        JournalWriter writer = writer();
        write(writer, 5);
        publish(5);
        failing[0] = true;
        assertThatThrownBy(writer::poll).hasMessageContaining("cannot sync");
        failing[0] = false;
        assertThatThrownBy(writer::poll).hasMessageContaining("start the writer again");
        writer.close();
        assertThat(acknowledged()).isEqualTo(5);

        writer().poll();

        assertThat(acknowledged()).isEqualTo(10);
        assertThat(readAll()).containsExactly("0..9");
    }

    @Test
    void aFullDiskStopsItWithNothingHalfAcknowledgedUntilThereIsSpace() throws IOException {
        Path small = Files.createDirectory(sandbox.file("small"));
        String mount = "mount -t tmpfs -o size=2m none " + small;
        assumeTrue(sandbox.can("unshare", "-rm", "sh", "-c", mount), "needs a mount namespace");
        publisher.close();
        List<String> command = new ArrayList<>(List.of("unshare", "-rm", "sh", "-c", mount + " && exec \"$@\"", "sh"));
        command.addAll(Sandbox.javaCommand(List.of(), Filling.class, ring, small));

        sandbox.start(command).expectExit(0);
    }

    private long acknowledged() {
        return Ring.inspect(ring).subscribers().get(0).position();
    }

    /** Knows which names, and how much of each file, have reached the device. */
    private final class Synced extends Device {
        final Map<String, Long> lengths = new HashMap<>();
        final Set<Path> names = new HashSet<>();

        @Override
        public void sync(DiskFile file) {
            String name = file.path().getFileName().toString().replace(".new.tmp", "");
            lengths.put(name, file.path().toFile().length());
        }

        @Override
        public void syncDirectory(Path directory) {
            Arrays.stream(directory.toFile().listFiles()).map(File::toPath).forEach(names::add);
        }

        /** Of what was not synced, a name may be gone, and bytes are gone, zero or there in part. */
        void cutPower(Path survivor, Random random) throws IOException {
            Files.createDirectory(survivor);
            Files.createFile(survivor.resolve("writer.lock"));
            for (Path file : files("")) {
                if ((names.contains(journal) && names.contains(file)) || random.nextBoolean()) {
                    byte[] bytes = Files.readAllBytes(file);
                    int safe = lengths.getOrDefault(file.getFileName().toString(), 0L)
                            .intValue();
                    int kept = random.nextBoolean() ? safe : random.nextInt(safe, bytes.length + 1);
                    Arrays.fill(bytes, kept, bytes.length, (byte) 0);
                    Files.write(
                            survivor.resolve(file.getFileName()),
                            random.nextBoolean() ? bytes : Arrays.copyOf(bytes, kept));
                }
            }
        }
    }

    /** Starts a segment every few dozen messages, so that a kill often falls into that. */
    static final class Writing {
        public static void main(String[] arguments) throws InterruptedException {
            JournalConfig config = JournalConfig.defaults().segmentSize(4096);
            try (JournalWriter writer = JournalWriter.open(Path.of(arguments[0]), Path.of(arguments[1]), config)) {
                while (!writer.isFinished()) {
                    writer.await(1, SECONDS);
                    writer.poll();
                }
            }
        }
    }

    /** Frees one page at a time, so that the disk is full at each kind of write. Every third time the writer restarts. */
    static final class Filling extends JournalScene {
        private static final int PAGE = 4096;

        public static void main(String[] arguments) throws IOException {
            new Filling().run(Path.of(arguments[0]), Path.of(arguments[1]));
        }

        private void run(Path existing, Path disk) throws IOException {
            ring = existing;
            journal = disk.resolve("journal");
            publisher = Publisher.open(ring);
            config = config.segmentSize(100_000);
            JournalWriter writer = writer();
            JournalReader follower = reader();
            Path ballast = Files.write(disk.resolve("ballast"), new byte[450 * PAGE]);
            Random random = new Random(3);
            int failures = 0;
            while (Files.size(ballast) > 100 * PAGE) {
                long acknowledged = Ring.inspect(ring).subscribers().get(0).position();
                publish((int) Math.min(random.nextInt(200), acknowledged + 1024 - published));
                try {
                    writer = writer != null ? writer : writer();
                    writer.poll();
                } catch (StampringException e) {
                    assertThat(e.reason()).isEqualTo(StampringException.Reason.FULL);
                    assertThat(e).hasMessageContainingAll(journal.toString(), "free some space");
                    assertThat(read(follower)).hasSizeLessThan(2).noneMatch(event -> event.matches("[a-z].*"));
                    assertThat(Ring.inspect(ring).subscribers().get(0).position())
                            .isLessThanOrEqualTo(follower.position());
                    if (++failures % 3 == 0 && writer != null) {
                        writer.close();
                        writer = null;
                    }
                    resize(ballast, Files.size(ballast) - (random.nextBoolean() ? PAGE : 0));
                }
            }
            Files.delete(ballast);
            drain(writer != null ? writer : writer());
            assertThat(failures).isGreaterThan(300);
            assertThat(readAll()).containsExactly("0.." + (published - 1));
        }
    }
}
