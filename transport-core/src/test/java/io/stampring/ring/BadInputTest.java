package io.stampring.ring;

import static io.stampring.StampringException.Reason.BAD_FILE;
import static io.stampring.StampringException.Reason.NOT_FOUND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException;
import io.stampring.internal.layout.FileHeader;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RingHeader;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("portable")
class BadInputTest extends RingFixture {
    @ParameterizedTest
    @CsvSource({"'', is empty", "'symbol,price', not a Stampring file"})
    void aForeignFileIsNeitherOpenedNorRemoved(String content, String cause) throws IOException {
        Files.writeString(path, content);
        assertRefused(() -> Ring.remove(path), BAD_FILE, "left alone");
        assertRefusedUntouched(cause);
    }

    @ParameterizedTest
    @ValueSource(ints = {100, 256, 65_536, 132_095})
    void aCutRingIsRefusedButCanBeRemoved(int length) throws IOException {
        Ring.create(path, TINY);
        Files.write(path, Arrays.copyOf(Files.readAllBytes(path), length));
        assertRefusedUntouched("is truncated (" + length + " bytes");
        Ring.remove(path);
        assertThat(path).doesNotExist();
    }

    @ParameterizedTest
    @CsvSource({
        RingHeader.SLOTS_OFFSET + ", header checksum",
        FileHeader.LENGTH + ", metadata checksum",
        FileHeader.VERSION_OFFSET + ", format version 2"
    })
    void aDamagedOrNewerHeaderIsRefused(int offset, String cause) throws IOException {
        Ring.create(path, TINY.contentType("text/plain"));
        poke(offset, 2);
        assertRefusedUntouched(cause);
    }

    @Test
    void anUnknownRequiredFeatureIsRefused() throws IOException {
        Ring.create(path, TINY);
        poke(FileHeader.REQUIRED_FEATURES_OFFSET, 1L << 40);
        byte[] bytes = Files.readAllBytes(path);
        new FileHeader(FileHeader.KIND_RING, bytes.length, 1, 1).encode(bytes);
        Files.write(path, bytes);
        assertRefusedUntouched("needs features");
    }

    @Test
    void aDamagedCursorIsRefused() throws IOException {
        publisher(TINY).close();
        poke(geometry().publisherBlockOffset() + PublisherBlock.CURSOR_OFFSET, -7);
        assertRefusedUntouched("cursor");
    }

    @Test
    void aDirectoryIsRefused() throws IOException {
        Files.createDirectory(path);
        assertNobodyOpens("is a directory");
        assertRefused(() -> Ring.remove(path), BAD_FILE, "is a directory");
        assertThat(path).isEmptyDirectory();
    }

    @Test
    void aMissingDirectoryIsNamed() {
        assertRefused(() -> Publisher.open(path.resolve("inner.ring"), TINY), NOT_FOUND, path.toString());
    }

    @Test
    void impossibleGeometryCreatesNothing() {
        Map<String, Supplier<RingConfig>> causes = Map.of(
                "slot count", () -> TINY.slots(0),
                "multiple of 64", () -> TINY.slotSize(100),
                "cannot hold", () -> TINY.maxMessage(1025),
                "longest message", () -> RingConfig.defaults().maxMessage(-1),
                "subscribers", () -> TINY.maxSubscribers(0),
                "content type", () -> TINY.contentType("x".repeat(256)),
                "mode", () -> TINY.mode(0400));
        causes.forEach((cause, config) -> assertThatThrownBy(() -> publisher(config.get()))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(cause));
        assertThat(sandbox.directory()).isEmptyDirectory();
    }

    @Test
    void aMissingJvmFlagIsNamedAtEveryEntrance() {
        List<String> command = new ArrayList<>(Sandbox.javaCommand(List.of(), Flagless.class, path));
        command.removeAll(Sandbox.LIBRARY_FLAGS);
        assertThat(sandbox.start(command).expectExit(0).out().lines())
                .hasSize(4)
                .allMatch(line -> line.endsWith("--add-opens java.base/jdk.internal.misc=ALL-UNNAMED"));
        assertThat(sandbox.directory()).isEmptyDirectory();
    }

    static final class Flagless {
        public static void main(String[] arguments) {
            Path path = Path.of(arguments[0]);
            List<Runnable> entrances = List.of(
                    Claim::new, () -> Publisher.open(path), () -> Subscriber.open(path), () -> Ring.inspect(path));
            for (Runnable entrance : entrances) {
                try {
                    entrance.run();
                } catch (StampringException e) {
                    System.out.println(e.getMessage());
                }
            }
        }
    }

    private void assertRefusedUntouched(String cause) throws IOException {
        byte[] before = Files.readAllBytes(path);
        assertNobodyOpens(cause);
        assertThat(Arrays.mismatch(Files.readAllBytes(path), before))
                .as("the first changed byte")
                .isEqualTo(-1);
    }

    private void assertNobodyOpens(String cause) {
        assertRefused(() -> Publisher.open(path), BAD_FILE, path.toString(), cause);
        assertRefused(() -> Subscriber.open(path), BAD_FILE, path.toString(), cause);
        assertRefused(() -> Subscriber.open(path, SubscriberOptions.readOnly()), BAD_FILE, path.toString(), cause);
        assertRefused(() -> Ring.inspect(path), BAD_FILE, path.toString(), cause);
    }
}
