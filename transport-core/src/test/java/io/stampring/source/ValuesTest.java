package io.stampring.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.Position;
import java.nio.ByteBuffer;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ValuesTest {
    @Test
    void aPositionIsWrittenAndReadAsIdAndSequence() {
        assertThat(new Position(0xAB, 1200)).hasToString("00000000000000ab:1200");
        assertThat(Position.parse("FFFFFFFFFFFFFFFE:0")).isEqualTo(new Position(-2, 0));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "12",
                "ab:12",
                "00000000000000ab:",
                "00000000000000ab:-1",
                "00000000000000ab:1\n",
                "00000000000000ab:9999999999999999999",
                "00000000000000ag:1"
            })
    void otherTextIsRefusedInOneLine(String text) {
        assertThatThrownBy(() -> Position.parse(text))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageNotContaining("\n");
    }

    @Test
    void aUnitTestsMessageHasItsPayloadAndItsTime() {
        DirectBuffer message = MessageHandler.messageOf(new byte[] {1, 2, 3}, 77);
        DirectBuffer empty = MessageHandler.messageOf(new byte[0], MessageHandler.NO_TIME);

        assertThat(MessageHandler.timeOf(message)).isEqualTo(77);
        assertThat(message.getByte(2)).isEqualTo((byte) 3);
        assertThat(MessageHandler.asByteBuffer(message)).isEqualTo(ByteBuffer.wrap(new byte[] {1, 2, 3}));
        assertThat(MessageHandler.timeOf(empty)).isEqualTo(MessageHandler.NO_TIME);
        assertThat(empty.capacity()).isZero();
    }
}
