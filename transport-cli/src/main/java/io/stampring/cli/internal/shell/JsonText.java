package io.stampring.cli.internal.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import org.agrona.DirectBuffer;

/** Users' bytes as a JSON string: text if they are valid UTF-8, and base64 if not. One thread. */
@SuppressWarnings("ByteBufferBackingArray") // both buffers are ours, and start at index 0
public final class JsonText {
    private final CharsetDecoder utf8 = UTF_8.newDecoder();
    private ByteBuffer bytes = ByteBuffer.allocate(0);
    private CharBuffer chars = CharBuffer.allocate(0);
    private boolean isText;

    /** Returns whether they are text. */
    public boolean load(DirectBuffer value) {
        int length = value.capacity();
        if (length > bytes.capacity()) {
            bytes = ByteBuffer.allocate(length);
            chars = CharBuffer.allocate(length);
        }
        value.getBytes(0, bytes.array(), 0, length);
        isText = !utf8.reset()
                .decode(bytes.clear().limit(length), chars.clear(), true)
                .isError();
        return isText;
    }

    public void write(JsonGenerator json) throws IOException {
        if (isText) {
            json.writeString(chars.array(), 0, chars.position());
        } else {
            json.writeBinary(bytes.array(), 0, bytes.limit());
        }
    }
}
