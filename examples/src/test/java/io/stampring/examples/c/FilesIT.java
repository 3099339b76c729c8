package io.stampring.examples.c;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.internal.layout.FileHeader;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RingHeader;
import io.stampring.internal.layout.SlotLayout;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FilesIT extends PeerFixture {
    private static final int ARGUMENT = 2;
    private static final int BAD_FILE = 7;

    @Test
    void cCreatesTheRingThatJavaWouldAndNeverOverwrites() throws IOException {
        Files.delete(ring);
        Files.createFile(sandbox.file(".stampring-0123456789abcdef.tmp"));

        assertThat(peer("create=32 describe").expectExit(0).out())
                .startsWith("type 'text/x-c' schema 'schema' published 0");

        assertThat(sandbox.directory().toFile().list()).containsExactly("ring");
        RingConfig config = RingConfig.defaults()
                .slots(32)
                .maxMessage(LONGEST)
                .mode(0640)
                .contentType("text/x-c")
                .schema("schema".getBytes(UTF_8));
        Publisher.open(ring, config).close();
        assertThat(Files.size(ring))
                .isEqualTo(Ring.create(sandbox.file("java"), config).fileSize());
        byte[] before = Files.readAllBytes(ring);
        assertRefused("create=64", 4, "already exists");
        assertThat(ring).hasBinaryContent(before);
    }

    @ParameterizedTest
    @CsvSource({
        "create=3,power of two",
        "open claim=1001,does not fit",
        "open claim=1 claim=1,a claim is open",
        "open claim=1 commit=2,no claim",
        "open gap=0,length of a gap",
        "from=-1 lossy,the start",
        "read,is closed"
    })
    void mistakesAreRefused(String steps, String message) {
        assertRefused(steps, ARGUMENT, message);
    }

    @Test
    void whatIsNotAFileIsRefused() throws IOException {
        ring = sandbox.file("two\nlines");
        assertRefused("lossy", 3, "create the ring first");
        Files.createDirectory(ring);
        assertRefused("open", BAD_FILE, "not a regular file");
    }

    @ParameterizedTest
    @CsvSource({"0,not a Stampring file", "100,truncated", "70000,truncated"})
    void aShortFileIsRefused(int length, String message) throws IOException {
        Files.write(ring, Arrays.copyOf(Files.readAllBytes(ring), length));

        assertRefused("lossy", BAD_FILE, message);
    }

    @ParameterizedTest
    @CsvSource({
        FileHeader.MAGIC_OFFSET + ",1,not a Stampring file",
        FileHeader.VERSION_OFFSET + ",2,format version 2",
        FileHeader.CHECKSUM_OFFSET + ",1,header checksum",
        FileHeader.REQUIRED_FEATURES_OFFSET + ",2,needs features",
        FileHeader.KIND_OFFSET + ",2,not a ring",
        RingHeader.SLOTS_OFFSET + ",-1,slot count",
        RingHeader.SLOTS_OFFSET + ",65536,does not match its geometry",
        RingHeader.MAX_MESSAGE_OFFSET + ",5000,spill area must hold",
        RingHeader.CONTENT_TYPE_LENGTH_OFFSET + ",256,content type",
        RingHeader.METADATA_CHECKSUM_OFFSET + ",1,metadata checksum"
    })
    void aBadHeaderIsRefused(int offset, int value, String message) throws IOException {
        ByteBuffer file = bytes().putInt(FileHeader.CHECKSUM_OFFSET, 0).putInt(offset, value);
        if (offset != FileHeader.CHECKSUM_OFFSET) {
            CRC32C crc = new CRC32C();
            crc.update(file.array(), 0, FileHeader.LENGTH);
            file.putInt(FileHeader.CHECKSUM_OFFSET, (int) crc.getValue());
        }
        Files.write(ring, file.array());

        assertRefused("open", BAD_FILE, message);
    }

    @ParameterizedTest
    @ValueSource(longs = {Long.MIN_VALUE, Long.MAX_VALUE, -64, 1L << 31})
    void aWildWordInASlotIsDamageAndNeverAnAddress(long value) throws Exception {
        try (Publisher publisher = Publisher.open(ring)) {
            publisher.publish(0, new byte[LONGEST]);
        }
        byte[] sound = Files.readAllBytes(ring);
        for (int word :
                new int[] {SlotLayout.STAMP_OFFSET, SlotLayout.DESCRIPTOR_OFFSET, SlotLayout.SPILL_OFFSET_OFFSET}) {
            Files.write(ring, sound);
            poke(GEOMETRY.slotsOffset() + word, word == SlotLayout.DESCRIPTOR_OFFSET ? value | 49 : value);

            assertRefused("from=0 lossless read", BAD_FILE, "is damaged");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {PublisherBlock.STATUS_OFFSET, PublisherBlock.CURSOR_OFFSET, PublisherBlock.GAP_END_OFFSET})
    void aWildWordInThePublisherBlockIsDamage(int word) throws IOException {
        poke(BLOCK + word, Long.MAX_VALUE);

        assertRefused("open", BAD_FILE, "is damaged");
    }

    private void assertRefused(String steps, int code, String message) {
        assertThat(peer(steps).expectExit(code).err()).hasLineCount(1).contains(message);
    }
}
