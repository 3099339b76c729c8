package io.stampring.failure;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.LinuxOnly;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("portable")
class PathsTest extends Scene {
    @Test
    void aRelativePathIsRelativeToUserDirForEveryCall() {
        remote("-Duser.dir=" + sandbox.directory())
                .run("use test.ring", "publisher", "subscribe lossless", "publish 3");

        assertThat(files()).containsExactly("test.ring");
    }

    @Test
    @LinuxOnly
    void aWorkingDirectoryThatTheLocaleCannotSpellWorks() throws IOException {
        String enter = "cd \"$STAMPRING_DIR\" && d=$(printf 'caf\\303\\251') && mkdir -p $d && cd $d"
                + " && LC_ALL=C exec \"$@\"";
        Remote remote = remoteUnder("a shell", "sh", "-c", enter, "sh");

        remote.run("use test.ring", "publisher", "subscribe lossless", "publish 3");

        assertThat(remote.ask("read 3")).isEqualTo("3 received, 0 lost");
        try (var found = Files.find(sandbox.directory(), 2, (file, attributes) -> attributes.isRegularFile())) {
            List<Path> made = found.toList();
            assertThat(made).singleElement().asString().endsWith("/test.ring");
            Files.delete(made.get(0));
            Files.delete(made.get(0).getParent());
        }
    }

    @Test
    @LinuxOnly
    void aCreatorWhoseFileKeepsVanishingGivesUp() {
        Remote creator = remoteUnder(
                "strace", "strace", "-f", "-e", "trace=?link,?linkat", "-e", "inject=?link,?linkat:error=ENOENT");

        assertThat(creator.ask("publisher")).startsWith("error SYSTEM").contains("100 times");
        assertThat(files()).isEmpty();
    }

    @Test
    @LinuxOnly
    void aReaderThatAnOverlayLeavesOnTheLowerFileIsToldAndTheCopyWorks() throws Exception {
        for (String layer : List.of("lower", "upper", "work", "merged")) {
            Files.createDirectory(sandbox.file(layer));
        }
        remote().run("use " + sandbox.file("lower/r"), "publisher", "close");
        String mount = "cd \"$STAMPRING_DIR\" && mount -t overlay -o lowerdir=lower,upperdir=upper,workdir=work none"
                + " merged && exec \"$@\"";
        Remote remote = remoteUnder("an overlay", "unshare", "-Urm", "sh", "-c", mount, "sh");
        sandbox.own(() -> sandbox.file("work/work").toFile().delete()); // the kernel leaves it with mode 0
        remote.run("use " + sandbox.file("merged/r"), "subscribe read-only");
        assertThat(remote.ask("unlinked")).isEqualTo("false");

        remote.run("publisher", "publish 3");

        assertThat(remote.ask("await")).isEqualTo("UNLINKED");
        remote.run("subscribe read-only", "publish 2");
        assertThat(remote.ask("read 5")).isEqualTo("5 received, 0 lost");
        assertThat(remote.ask("unlinked")).isEqualTo("false");
    }
}
