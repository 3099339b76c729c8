package io.stampring.internal.os;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.management.ThreadMXBean;
import io.stampring.internal.file.SharedFile;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Tag("portable")
@Timeout(60)
class FileWatchTest {
    @TempDir
    Path directory;

    @Test
    void itSeesAFileComeChangeBeReplacedAndGo() throws IOException {
        Path file = directory.resolve("file");
        FileWatch watch = new FileWatch(Files.createSymbolicLink(directory.resolve("link"), file));
        assertThat(watch.exists()).isFalse();
        assertThat(watch.isMissing()).isTrue();
        assertThat(watch.version()).isZero();

        Files.createFile(file);
        long identity = watch.identity();
        long version = watch.version();
        assertThat(watch.exists()).isTrue();
        assertThat(identity).isNotZero().isEqualTo(new FileWatch(file).identity());

        Files.setLastModifiedTime(file, FileTime.fromMillis(1234));
        watch.release();
        assertThat(watch.identity()).isEqualTo(identity);
        assertThat(watch.version()).isNotIn(0L, version);

        Files.move(Files.createFile(directory.resolve("other")), file, StandardCopyOption.ATOMIC_MOVE);
        assertThat(watch.identity()).isNotIn(0L, identity);

        Files.delete(file);
        assertThat(watch.identity()).isZero();
    }

    @Test
    void aSettledVersionNeverOutlastsAChange() throws IOException {
        FileWatch watch = new FileWatch(directory);
        for (int round = 0; round < 3; round++) {
            long settled;
            while ((settled = watch.settledVersion()) == 0) {
                Thread.yield();
            }
            Files.createFile(directory.resolve("file" + round));
            assertThat(watch.version()).isNotEqualTo(settled);
            assertThat(watch.settledVersion()).isZero();
        }
    }

    @Test
    void aRenamedFileIsUnlinkedAndOnlyOneWithNoNameIsDeleted() throws IOException {
        Path file = Files.createFile(directory.resolve("file"));
        try (SharedFile shared = SharedFile.open(file, false)) {
            assertThat(shared.isUnlinked()).isFalse();
            assertThat(shared.isDeleted()).isFalse();

            Path renamed = Files.move(file, directory.resolve("renamed"));
            assertThat(shared.isUnlinked()).isTrue();
            assertThat(shared.isDeleted()).isEqualTo(!(Platform.current() instanceof LinuxPlatform));

            Files.delete(renamed);
            Files.createFile(file);
            assertThat(shared.isUnlinked()).isTrue();
            assertThat(shared.isDeleted()).isTrue();
        }
    }

    @Test
    void lookingAllocatesNothing() throws IOException {
        assumeTrue(Platform.current() instanceof LinuxPlatform);
        assumeTrue(
                Runtime.version().feature() < 22,
                "a foreign call allocates in this JVM; LibcTest has one that compiles it");
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        FileWatch absent = new FileWatch(directory.resolve("absent"));
        try (SharedFile shared = SharedFile.open(Files.createFile(directory.resolve("file")), false)) {
            int looks = 20_000;
            long allocated = 0;
            boolean found = false;
            for (int round = 0; round < 2; round++) { // the first warms up
                long before = threads.getCurrentThreadAllocatedBytes();
                for (int i = 0; i < looks; i++) {
                    found |= absent.exists() || shared.isUnlinked() || shared.isDeleted();
                }
                allocated = threads.getCurrentThreadAllocatedBytes() - before;
            }
            assertThat(found).isFalse();
            assertThat(allocated).isLessThan(looks);
        }
    }
}
