package io.stampring.ring;

import static io.stampring.StampringException.Reason.PERMISSION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TopicsTest extends RingFixture {
    private final Topics topics = Topics.in(sandbox.directory());

    @Test
    void topicsAreListedByName() throws IOException {
        String longest = "x".repeat(250);
        for (String name : List.of("trades", longest, "a b.c")) {
            Ring.create(topics.path(name), TINY);
        }
        Files.createFile(sandbox.file("notes.txt"));
        assertThat(topics.path("trades")).isEqualTo(sandbox.file("trades.ring"));
        assertThat(topics.list()).containsExactly("a b.c", "trades", longest);
        assertThat(Topics.in(sandbox.file("absent")).list()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "../up", "a\\b", "line\nbreak"})
    void aBadNameIsRefusedInOneLine(String name) {
        assertThatThrownBy(() -> topics.path(name))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageNotContaining("\n");
    }

    @Test
    void aPrivateDirectoryThatOthersCanWriteIsRefused() throws IOException {
        assumeTrue(path.getFileSystem().supportedFileAttributeViews().contains("posix"), "no POSIX permissions here");
        Path directory = Topics.privateDirectory(sandbox.directory());
        assertThat(Topics.privateDirectory(sandbox.directory())).isEqualTo(directory);
        Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwxrwxrwx"));
        assertRefused(() -> Topics.privateDirectory(sandbox.directory()), PERMISSION, "STAMPRING_DIR");
    }
}
