package io.stampring.cli.internal.feed;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ProtocolTest {
    @ParameterizedTest
    @EnumSource(names = {"IEX_TP", "MOLDUDP64", "CME_MDP3"})
    void aPacketIsRecognisedOnlyWhole(Protocol protocol) {
        byte[] message = ByteBuffer.allocate(16)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putShort((short) 8)
                .array();
        byte[] packet = Datagrams.of(protocol, 1, 7, Datagrams.TIME, List.of(message));
        byte[] padded = new byte[packet.length + 6];
        System.arraycopy(packet, 0, padded, 3, packet.length);

        for (int length = 0; length <= packet.length + 3; length++) {
            assertThat(Protocol.recognise(padded, 3, length)).isEqualTo(length == packet.length ? protocol : null);
        }
    }

    @Test
    void zerosAndNoiseAreNoProtocol() {
        Random random = new Random(1);
        for (int i = 0; i < 50_000; i++) {
            byte[] bytes = new byte[i % 100];
            if (i >= 100) {
                random.nextBytes(bytes);
            }
            assertThat(Protocol.recognise(bytes, 0, bytes.length)).isNull();
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"IEX_TP", "MOLDUDP64", "CME_MDP3"})
    void aDamagedPacketIsRefusedOrItsMessagesFillIt(Protocol protocol) {
        Random random = new Random(2);
        Packet packet = new Packet(protocol);
        int refused = 0;
        for (int i = 0; i < 50_000; i++) {
            byte[] whole = Datagrams.of(protocol, 1, 7, Datagrams.TIME, Datagrams.messages(0, random.nextInt(4)));
            whole[random.nextInt(whole.length)] = (byte) random.nextInt();
            byte[] bytes = random.nextBoolean() ? whole : Arrays.copyOf(whole, random.nextInt(whole.length + 4));
            if (!packet.wrap(bytes, 0, bytes.length)) {
                refused++;
                continue;
            }
            int at = packet.body;
            while (at < bytes.length) {
                assertThat(packet.typeAt(at + 2, packet.lengthAt(at))).isBetween(0, 65_535);
                at += 2 + packet.lengthAt(at);
            }
            assertThat(at).isEqualTo(bytes.length);
            assertThat(packet.first).isBetween(0L, packet.end);
        }
        assertThat(refused).isBetween(10_000, 45_000);
    }
}
