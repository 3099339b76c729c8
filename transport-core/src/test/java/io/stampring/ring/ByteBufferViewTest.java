package io.stampring.ring;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.testing.Payloads;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.BufferOverflowException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("portable")
class ByteBufferViewTest extends RingFixture {
    private final Claim claim = new Claim();

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void messagesOfEveryLengthGoFromAClaimsViewToAChannel(boolean lossless) throws IOException {
        Publisher publisher = publisher(TINY);
        Subscriber subscriber =
                sandbox.own(Subscriber.open(path, lossless ? SubscriberOptions.lossless() : SubscriberOptions.lossy()));
        ByteArrayOutputStream sent = new ByteArrayOutputStream();
        try (FileChannel file = FileChannel.open(sandbox.file("out"), CREATE, WRITE)) {
            for (int length = 0; length < 300; length++) {
                publisher.tryClaim(0, length + length % 3, claim);
                claim.commit(claim.byteBuffer().put(Payloads.of(length, length)).position());
                sent.writeBytes(Payloads.of(length, length));
                subscriber.poll((sequence, type, message) -> write(file, MessageHandler.asByteBuffer(message)), 1);
            }
        }
        assertThat(sandbox.file("out")).hasBinaryContent(sent.toByteArray());
    }

    @Test
    void aViewReachesNoFurtherThanItsMessageAndNoLongerThanItsClaim() {
        publisher(TINY).tryClaim(0, 4, claim);
        ByteBuffer view = claim.byteBuffer();
        assertThatThrownBy(() -> view.putLong(1)).isInstanceOf(BufferOverflowException.class);

        claim.commit();

        assertThatThrownBy(() -> view.clear().put((byte) 1)).isInstanceOf(BufferOverflowException.class);
    }

    @Test
    void aSliceThatOutlivesItsSubscriberCannotCrashTheJvm() throws InterruptedException {
        List<ByteBuffer> kept = new ArrayList<>();
        try (Publisher publisher = Publisher.open(path, TINY);
                Subscriber subscriber = Subscriber.open(path, SubscriberOptions.lossless())) {
            publisher.offer(0, new byte[8]);
            subscriber.poll(
                    (sequence, type, message) ->
                            kept.add(MessageHandler.asByteBuffer(message).slice()),
                    1);
        }
        for (int i = 0; i < 3; i++) {
            System.gc();
            Thread.sleep(20);
        }
        assertThat(kept.get(0).isReadOnly()).isTrue();
        assertThat(kept.get(0).getLong()).isZero();
    }

    @Test
    void aTestsOwnBufferWorksToo() {
        assertThat(MessageHandler.asByteBuffer(new UnsafeBuffer(new byte[] {1, 2, 3}, 1, 2)))
                .isEqualTo(ByteBuffer.wrap(new byte[] {2, 3}));
    }

    private static void write(FileChannel file, ByteBuffer bytes) {
        assertThat(bytes.isDirect()).isTrue();
        try {
            file.write(bytes);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
