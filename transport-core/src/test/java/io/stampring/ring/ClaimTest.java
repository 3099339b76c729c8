package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.testing.Payloads;
import org.agrona.MutableDirectBuffer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("portable")
class ClaimTest extends RingFixture {
    private final Publisher publisher = publisher(TINY);
    private final Recorder reader = subscribe(SubscriberOptions.lossless());
    private final Claim claim = new Claim();

    @ParameterizedTest
    @CsvSource({"0, 0", "48, 48", "48, 5", "49, 49", "1024, 1024", "1024, 100", "1024, 5", "1024, 0"})
    void onlyTheCommittedBytesAppearAndOnlyAtTheCommit(int claimed, int committed) {
        assertThat(publisher.tryClaim(7, claimed, claim)).isZero();
        assertThat(claim.buffer().capacity()).isEqualTo(claimed);
        claim.buffer().putBytes(0, Payloads.of(0, claimed));
        assertThat(reader.drain()).isEmpty();
        assertThat(claimed == committed ? claim.commit() : claim.commit(committed))
                .isZero();
        MessageHandler check = (sequence, type, message) -> {
            assertThat(type).isEqualTo(7);
            assertThat(bytes(message)).isEqualTo(Payloads.of(0, committed));
        };
        assertThat(reader.subscriber.poll(check, 10)).isOne();
    }

    @Test
    void aShortCommitGivesBackItsSpillBytes() {
        publisher.tryClaim(0, 1024, claim);
        claim.buffer().putBytes(0, Payloads.of(0, 256));
        claim.commit(256);
        send(publisher, 3, 256);
        assertThat(reader.drain()).isEqualTo("0..3");
    }

    @Test
    void anEncoderThatThrowsPublishesNothing() {
        assertThatThrownBy(() -> {
                    try (claim) {
                        publisher.tryClaim(0, 16, claim);
                        claim.buffer().putLong(9, -1);
                        claim.commit();
                    }
                })
                .isInstanceOf(IndexOutOfBoundsException.class);
        assertThat(reader.drain()).isEmpty();
        send(publisher, 1, 16);
        assertThat(reader.drain()).isEqualTo("0");
    }

    @Test
    void anAbortDoesNotReviveTheMessageThatItOverwrote() {
        Recorder behind = subscribe(SubscriberOptions.lossy());
        send(publisher, 8, 16);
        reader.drain();
        publisher.tryClaim(0, 16, claim);
        claim.buffer().putLong(0, -1);
        claim.abort();
        assertThat(behind.drain()).isEqualTo("lost 0, 1..7");
        send(publisher, 1, 16);
        assertThat(behind.drain()).isEqualTo("8");
    }

    @Test
    void nothingElseIsPublishedWhileAClaimIsOpen() {
        publisher.tryClaim(0, 0, claim);
        assertThatThrownBy(() -> publisher.tryClaim(0, 8, new Claim())).hasMessageContaining("a claim is open");
        assertThatThrownBy(() -> offer(publisher, 8)).hasMessageContaining("a claim is open");
        assertThatThrownBy(() -> publisher.offerGap(1)).hasMessageContaining("a claim is open");
        assertThatThrownBy(() -> claim.commit(1)).isInstanceOf(IllegalArgumentException.class);
        claim.commit();
        assertThatThrownBy(claim::commit).isInstanceOf(IllegalStateException.class);
        assertThat(reader.drain()).isEqualTo("0");
    }

    @Test
    void aCommittedMessageCannotBeChangedThroughItsClaim() {
        publisher.tryClaim(0, 8, claim);
        MutableDirectBuffer buffer = claim.buffer();
        claim.commit();
        assertThatThrownBy(() -> buffer.putLong(0, 1)).isInstanceOf(IndexOutOfBoundsException.class);
    }

    @Test
    void aClaimCannotBeCommittedAfterAClose() {
        publisher.tryClaim(0, 100, claim);
        publisher.close();
        claim.buffer().putLong(0, -1);
        assertThatThrownBy(claim::commit)
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("closed");
        send(publisher(TINY), 1, 100);
        assertThat(reader.drain()).isEqualTo("0");
    }

    @Test
    void aClaimThatACloseAbortedServesTheNextPublisher() {
        publisher.tryClaim(0, 100, claim);
        publisher.close();
        assertThat(publisher(TINY).tryClaim(0, 0, claim)).isZero();
        claim.commit();
        assertThat(reader.drain()).isEqualTo("0");
    }
}
