package io.stampring.ring;

import static io.stampring.StampringException.Reason.ALREADY_EXISTS;
import static io.stampring.StampringException.Reason.IN_USE;
import static io.stampring.StampringException.Reason.MISMATCH;
import static io.stampring.StampringException.Reason.NOT_FOUND;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.ProcessState;
import io.stampring.testing.Payloads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("portable")
class RingTest extends RingFixture {
    @Test
    void aNewRingHasTheDefaultsAndLeavesNoOtherFile() throws IOException {
        RingInfo info = Ring.create(path, RingConfig.defaults());
        assertThat(info)
                .extracting(RingInfo::slots, RingInfo::slotSize, RingInfo::maxMessage, RingInfo::maxSubscribers)
                .containsExactly(65_536, 64, 1 << 20, 64);
        assertThat(info.fileSize()).isEqualTo(Files.size(path));
        assertThat(info.published()).isZero();
        assertThat(info.publisher().state()).isEqualTo(ProcessState.NONE);
        assertThat(sandbox.directory().toFile().list()).containsExactly("test.ring");
    }

    @Test
    void aRingIsPrivateUnlessAskedOtherwise() throws IOException {
        assumeTrue(path.getFileSystem().supportedFileAttributeViews().contains("posix"), "no POSIX permissions here");
        Path shared = sandbox.file("shared.ring");
        Ring.create(path, TINY);
        Ring.create(shared, TINY.mode(0666));
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
                .isEqualTo("rw-------");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(shared)))
                .isEqualTo("rw-rw-rw-");
    }

    @ParameterizedTest
    @CsvSource({"1, 2", "2, 2", "3, 4", "1000, 1024", "1024, 1024"})
    void theSlotCountIsRoundedUp(int asked, int actual) {
        assertThat(Ring.create(path, TINY.slots(asked)).slots()).isEqualTo(actual);
    }

    @Test
    void anExistingRingIsNeverReplaced() {
        long id = Ring.create(path, TINY).id();
        assertRefused(() -> Ring.create(path, TINY), ALREADY_EXISTS, path.toString());
        assertRefused(() -> publisher(TINY.slots(16)), MISMATCH, "slot count", "is 8, not 16");
        assertThat(publisher(RingConfig.defaults()).info().id()).isEqualTo(id);
    }

    @Test
    void infoListsTheRegisteredSubscribers() throws InterruptedException {
        Publisher publisher = publisher(TINY);
        Recorder books = subscribe(SubscriberOptions.lossless().name("bücher"));
        Recorder screen = subscribe(SubscriberOptions.lossy().name("screen"));
        subscribe(SubscriberOptions.readOnly().name("unseen"));
        send(publisher, 8, 8);
        books.poll(3);
        send(publisher, 3, 8);
        screen.poll(3);
        RingInfo info = Ring.inspect(path);
        assertThat(List.of(info.oldest(), info.published())).containsExactly(3L, 11L);
        assertThat(info.publisher().state()).isEqualTo(ProcessState.LIVE);
        assertThat(info.subscribers())
                .extracting(
                        SubscriberInfo::name,
                        SubscriberInfo::delivery,
                        SubscriberInfo::lag,
                        SubscriberInfo::lost,
                        SubscriberInfo::isHoldingBack)
                .containsExactly(
                        tuple("bücher", Delivery.LOSSLESS, 8L, 0L, true),
                        tuple("screen", Delivery.LOSSY, 6L, 3L, false));
        assertThat(publisher.awaitSubscribers(2, 0, SECONDS)).isTrue();
        assertThat(publisher.awaitSubscribers(3, 0, SECONDS)).isFalse();
    }

    @Test
    void aRingIsRemovedOnlyWhenNobodyUsesIt() {
        Publisher publisher = publisher(TINY);
        Recorder reader = subscribe(SubscriberOptions.lossy());
        assertRefused(
                () -> Ring.remove(path),
                IN_USE,
                "a publisher (process " + ProcessHandle.current().pid());
        publisher.close();
        assertRefused(() -> Ring.remove(path), IN_USE, "a subscriber");
        reader.close();
        Ring.remove(path);
        assertThat(path).doesNotExist();
        assertRefused(() -> Ring.remove(path), NOT_FOUND, path.toString());
        assertRefused(() -> Subscriber.open(path), NOT_FOUND, path.toString());
    }

    @Test
    void bothSidesCanInsistOnAContentTypeAndSchema() {
        byte[] schema = Payloads.of(0, 70_000);
        RingInfo info = Ring.create(path, TINY.contentType("quotes;v=2").schema(schema));
        assertThat(info.contentType()).isEqualTo("quotes;v=2");
        assertThat(info.schema()).isEqualTo(schema);
        SubscriberOptions options = SubscriberOptions.lossless();
        assertRefused(() -> subscribe(options.expectContentType("quotes;v=1")), MISMATCH, "v=2", "v=1");
        assertRefused(() -> subscribe(options.expectSchema(new byte[3])), MISMATCH, "70000 bytes", "3 bytes");
        assertRefused(() -> publisher(TINY.contentType("")), MISMATCH, "no content type");
        assertThat(Ring.inspect(path).subscribers()).isEmpty();
        Recorder reader = subscribe(options.expectContentType("quotes;v=2").expectSchema(schema));
        send(publisher(TINY), 2, 100);
        assertThat(reader.drain()).isEqualTo("0..1");
    }
}
