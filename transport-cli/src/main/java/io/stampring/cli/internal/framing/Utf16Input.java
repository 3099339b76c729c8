package io.stampring.cli.internal.framing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;

/** UTF-16 read as UTF-8. All that comes before a malformed character is passed on before it is refused. */
final class Utf16Input extends BlockInput {
    private static final int CHUNK = 1 << 14;

    private final InputWindow window;
    private final CharsetDecoder decoder;
    private final CharBuffer chars = CharBuffer.allocate(CHUNK);
    private ByteBuffer converted = ByteBuffer.allocate(0);

    Utf16Input(InputStream input, Charset charset) {
        window = new InputWindow(input, CHUNK);
        decoder = charset.newDecoder();
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        while (!converted.hasRemaining()) {
            ByteBuffer source = ByteBuffer.wrap(window.bytes, window.start, window.size());
            boolean malformed = decoder.decode(source, chars.clear(), false).isError();
            window.start = source.position();
            converted = UTF_8.encode(chars.flip());
            if (!converted.hasRemaining() && (malformed || !window.fill())) {
                if (window.size() == 0) {
                    return -1;
                }
                throw new BadInput("the UTF-16 text is cut off or malformed; save it again, or pass --exact");
            }
        }
        int count = Math.min(length, converted.remaining());
        converted.get(target, offset, count);
        return count;
    }
}
