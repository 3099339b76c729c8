package io.stampring.ring;

import static io.stampring.StampringException.Reason.BAD_FILE;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.SlotLayout;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The ways in which a textbook seqlock ring goes wrong. */
@Tag("portable")
class SeqlockTrapTest extends RingFixture {
    @Test
    void anUnfinishedLaterMessageDoesNotHangALappedReader() {
        Publisher publisher = publisher(TINY);
        Recorder reader = subscribe(SubscriberOptions.lossy());
        send(publisher, 16, 8);
        publisher.tryClaim(0, 8, new Claim()); // leaves an odd stamp in the reader's slot, which is also the oldest
        assertThat(reader.drain()).isEqualTo("lost 0..8, 9..15");
        assertThat(subscribe(SubscriberOptions.lossy().fromOldest()).drain()).isEqualTo("9..15");
    }

    @Test
    void aSlightlySlowerReaderGetsLongRuns() {
        Publisher publisher = publisher(TINY.slots(256));
        AtomicInteger gaps = new AtomicInteger();
        Subscriber subscriber = sandbox.own(
                Subscriber.open(path, SubscriberOptions.lossy().onGap((first, count) -> gaps.incrementAndGet())));
        for (int step = 0; step < 20_000; step++) {
            send(publisher, step % 10 == 0 ? 2 : 1, 8);
            subscriber.poll((sequence, type, message) -> {}, 1);
        }
        assertThat(gaps).hasPositiveValue();
        assertThat(subscriber.received() / gaps.get()).as("messages per gap").isGreaterThan(256);
    }

    @Test
    void aSuccessorTrustsTheStampsAndNotTheCursor() throws IOException {
        try (Publisher first = publisher(TINY)) {
            send(first, 11, 100);
        }
        poke(geometry().publisherBlockOffset() + PublisherBlock.CURSOR_OFFSET, 9); // as if killed before its last store
        Recorder reader = subscribe(SubscriberOptions.lossy().from(9));
        send(publisher(TINY), 1, 100);
        assertThat(reader.drain()).isEqualTo("9..11");
    }

    @ParameterizedTest
    @CsvSource({
        "49, 0, 0",
        "-1, 0, 0",
        "1025, 1, 0",
        "-1, 1, 0",
        "100, 1, 960",
        "100, 1, -64",
        "100, 1, 9223372036854775807",
        "0, 2, 0",
        "8, 9, 0"
    })
    void garbageInASlotNeverBecomesALengthOrAnAddress(int length, int form, long offset) throws IOException {
        Publisher publisher = publisher(TINY);
        Recorder copying = subscribe(SubscriberOptions.lossy());
        Recorder inPlace = subscribe(SubscriberOptions.lossless());
        send(publisher, 1, 8);
        poke(
                slotOffset(0) + SlotLayout.DESCRIPTOR_OFFSET,
                Integer.toUnsignedLong(length) | SlotLayout.descriptor(0, 0, form));
        poke(slotOffset(0) + SlotLayout.SPILL_OFFSET_OFFSET, offset);
        assertRefused(copying::drain, BAD_FILE, "damaged", "message 0");
        assertRefused(inPlace::drain, BAD_FILE, "damaged", "message 0");
    }
}
