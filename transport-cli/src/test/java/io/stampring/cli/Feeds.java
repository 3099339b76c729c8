package io.stampring.cli;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import io.stampring.testing.Payloads;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;

/** Files of messages behind 16-bit little-endian lengths. */
final class Feeds {
    private Feeds() {}

    static byte[] generate(int messages, int longest) {
        ByteArrayOutputStream feed = new ByteArrayOutputStream();
        for (int sequence = 0; sequence < messages; sequence++) {
            int length = Payloads.length(sequence, longest);
            feed.write(length);
            feed.write(length >> 8);
            feed.writeBytes(Payloads.of(sequence, length));
        }
        return feed.toByteArray();
    }

    static long count(byte[] feed) {
        ByteBuffer buffer = ByteBuffer.wrap(feed).order(LITTLE_ENDIAN);
        long count = 0;
        for (; buffer.hasRemaining(); count++) {
            int length = buffer.getChar();
            buffer.position(buffer.position() + length);
        }
        return count;
    }
}
