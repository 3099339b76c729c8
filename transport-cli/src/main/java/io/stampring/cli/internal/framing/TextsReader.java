package io.stampring.cli.internal.framing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;

/** The messages that were given as arguments: each text is one, as it stands or in hexadecimal. */
public final class TextsReader extends MessageReader {
    private final List<String> texts;
    private final int maxMessage;
    private final boolean hex;
    private int taken;

    public TextsReader(List<String> texts, int maxMessage, boolean hex) {
        this.texts = texts;
        this.maxMessage = maxMessage;
        this.hex = hex;
    }

    @Override
    public boolean next() throws IOException {
        if (taken == texts.size()) {
            return false;
        }
        String text = texts.get(taken++);
        try {
            array = hex ? HexFormat.of().parseHex(text.replace(" ", "")) : text.getBytes(UTF_8);
        } catch (IllegalArgumentException e) {
            throw new BadInput("it is not hexadecimal; write two digits for each byte");
        }
        length = array.length;
        if (length > maxMessage) {
            throw BadInput.tooLong(String.valueOf(length), maxMessage);
        }
        return true;
    }

    @Override
    public String place() {
        return "text " + taken;
    }
}
