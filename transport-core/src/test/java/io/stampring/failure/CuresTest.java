package io.stampring.failure;

import static io.stampring.StampringException.Reason.NOT_FOUND;
import static io.stampring.StampringException.Reason.SYSTEM;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.testing.LinuxOnly;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Each error is provoked, and then its cure is applied. */
@Tag("portable")
class CuresTest extends Scene {
    @Test
    void aReadOnlyMountIsToBeMountedReadWrite() {
        Remote remote = onTmpfs("ro");

        assertThat(remote.ask("publisher")).matches("error PERMISSION .*Read-only file system; mount it read-write.*");

        inNamespaceOf(remote, "mount -o remount,rw \"$STAMPRING_DIR\"");
        remote.run("publisher");
    }

    @Test
    void aLackOfInodesIsNotBlamedOnBytes() {
        Remote remote = onTmpfs("nr_inodes=1");

        assertThat(remote.ask("publisher")).matches("error FULL .*inodes.*");

        inNamespaceOf(remote, "mount -o remount,nr_inodes=9 \"$STAMPRING_DIR\"");
        remote.run("publisher");
    }

    @Test
    @LinuxOnly
    void aSparseCopyOnAFullFileSystemIsNotCalledTruncated() {
        Remote remote = onTmpfs("size=8m").run("publisher 65536", "close");
        inNamespaceOf(remote, "cd \"$STAMPRING_DIR\" && fallocate --dig-holes test.ring && fallocate -l 7m filler");

        assertThat(remote.ask("publisher 65536")).matches("error FULL .*holes.*free some space.*");

        inNamespaceOf(remote, "rm \"$STAMPRING_DIR\"/filler");
        remote.run("publisher 65536", "publish 65536");
    }

    @Test
    void aLimitOnFileSizeIsNamed() {
        Remote remote = remoteUnder("prlimit", "prlimit", "--fsize=1000000:unlimited");

        assertThat(remote.ask("publisher 65536")).matches("error FULL .*raise `ulimit -f`.*");

        limit(remote, "--fsize=unlimited");
        remote.run("publisher 65536");
    }

    @Test
    void aLimitOnDescriptorsIsNamed() {
        Remote remote = remoteUnder("prlimit", "prlimit", "--nofile=512").run("publisher", "subscribe lossy", "close");
        remote.run("use " + sandbox.file("missing"));
        assertThat(remote.ask("subscribe lossy")).startsWith("error NOT_FOUND"); // loads the classes while it can
        remote.run("use " + ring);
        limit(remote, "--nofile=3:512");

        assertThat(remote.ask("subscribe lossy")).matches("error SYSTEM .*raise `ulimit -n`.*");

        limit(remote, "--nofile=512");
        remote.run("subscribe lossy");
    }

    @Test
    void aDeniedPermissionNamesTheDirectoryThatIsInTheWay() throws IOException {
        Path closed = Files.createDirectory(sandbox.file("closed"));
        Path inner = Files.createDirectory(closed.resolve("inner"));
        Remote remote = remoteUnder("a user namespace", "unshare", "-U").run("use " + inner.resolve("ring"));
        Files.setPosixFilePermissions(closed, PosixFilePermissions.fromString("rw-------"));

        String answer = remote.ask("publisher");
        Files.setPosixFilePermissions(closed, PosixFilePermissions.fromString("rwx------"));

        assertThat(answer).startsWith("error PERMISSION").contains("the directory " + closed + " belongs", "rw-------");
        remote.run("publisher");
    }

    @Test
    void whatIsWrongWithAPathIsNamed() throws IOException {
        Files.createSymbolicLink(ring, sandbox.file("nothing"));
        assertThat(refusal(NOT_FOUND, this::publisher)).contains("symbolic link to nothing, so remove the link");
        Files.delete(ring);
        publisher();

        assertThat(refusal(SYSTEM, () -> Ring.inspect(ring.resolve("x")))).contains("a part of the path is a file");
        assertThat(refusal(SYSTEM, () -> Ring.inspect(sandbox.file("x".repeat(300)))))
                .contains("shorter name");
        assertThat(refusal(NOT_FOUND, () -> Ring.inspect(sandbox.file("a/b"))))
                .contains("there is no directory " + sandbox.file("a"));
    }

    @Test
    void aLimitThatIsUsedUpPrintsNoRange() {
        Publisher publisher = publisher();
        publisher.offerGap(1L << 60);

        assertThatThrownBy(() -> publisher.offerGap(1))
                .hasMessageContaining("used up")
                .hasMessageNotContaining("from 1");
    }

    private Remote onTmpfs(String options) {
        String mount = "mount -t tmpfs -o " + options + " tmpfs \"$STAMPRING_DIR\" && exec \"$@\"";
        return remoteUnder("a mount namespace", "unshare", "-Urm", "sh", "-c", mount, "sh");
    }

    private void inNamespaceOf(Remote remote, String command) {
        String pid = String.valueOf(remote.process.pid());
        sandbox.start(List.of("nsenter", "-t", pid, "-U", "-m", "--preserve-credentials", "sh", "-c", command))
                .expectExit(0);
    }

    private void limit(Remote remote, String limit) {
        sandbox.start(List.of("prlimit", "--pid=" + remote.process.pid(), limit))
                .expectExit(0);
    }
}
