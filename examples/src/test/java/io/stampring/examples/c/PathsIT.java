package io.stampring.examples.c;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Child;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class PathsIT extends PeerFixture {
    private static final String SPARSE_COPY =
            "mkdir m && mount -t tmpfs -o size=256k none m && cp --sparse=always ring m/ring";

    @Test
    void aChangeOfDirectoryDoesNotMakeARingLookDeleted() {
        Child peer = CPrograms.peer(sandbox, Path.of("ring"), "enter-directory lossy leave-directory unlinked");

        assertThat(peer.expectExit(0).out()).isEqualTo("unlinked 0\n");
    }

    @Test
    void aReaderThatAnOverlayLeavesOnTheLowerFileIsTold() {
        String mount = "mkdir m && mount -t tmpfs none m && mkdir m/lower m/upper m/work m/all && cp ring m/lower"
                + " && mount -t overlay -o lowerdir=m/lower,upperdir=m/upper,workdir=m/work none m/all";

        Child peer = CPrograms.peerAfter(sandbox, mount, Path.of("m/all/ring"), "read-only unlinked open unlinked");

        assertThat(peer.expectExit(0).out()).isEqualTo("unlinked 0\nunlinked 1\n");
    }

    @Test
    void aSparseCopyOnAFullFileSystemIsRefusedWithoutASignal() {
        Child peer = CPrograms.peerAfter(
                sandbox, SPARSE_COPY + " && ! cat /dev/zero >m/filler", Path.of("m/ring"), "open publish=16");

        assertThat(peer.awaitExit()).isBetween(1, 127);
        assertThat(peer.out() + peer.err()).contains("holes", "free some space");
    }

    @Test
    void aReadOnlyMountIsNotBlamedOnTheMode() {
        Child peer = CPrograms.peerAfter(sandbox, SPARSE_COPY + " && mount -o remount,ro m", Path.of("m/ring"), "open");

        assertThat(peer.awaitExit()).isPositive();
        assertThat(peer.out() + peer.err()).contains("Read-only file system; mount it read-write");
    }
}
