package io.stampring.cli.internal.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;

/** Tells terminals from pipes, and keeps other people's bytes from steering them. */
public final class Terminal {
    private static final HexFormat HEX = HexFormat.of();

    private Terminal() {}

    // Without /proc the console is all there is to go by, and at worst it makes us escape what we need not.
    @SuppressWarnings("SystemConsoleNull")
    public static boolean isAt(int descriptor) {
        try {
            String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString();
            return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty") || device.equals("/dev/console");
        } catch (IOException | UnsupportedOperationException noProcFileSystem) {
            return System.console() != null;
        }
    }

    /** Spells out control characters, line ends and direction overrides. */
    public static String escape(String text) {
        return escape(ByteBuffer.wrap(text.getBytes(UTF_8)));
    }

    /** The same for bytes, of which those that are not UTF-8 are spelled out too. */
    public static String escape(ByteBuffer bytes) {
        CharsetDecoder decoder = UTF_8.newDecoder();
        CharBuffer chars = CharBuffer.allocate(bytes.remaining());
        StringBuilder text = new StringBuilder();
        while (bytes.hasRemaining()) {
            CoderResult result = decoder.decode(bytes, chars.clear(), true);
            for (chars.flip(); chars.hasRemaining(); ) {
                append(text, chars.get());
            }
            if (result.isError()) {
                text.append("\\x").append(HEX.toHexDigits(bytes.get()));
            }
        }
        return text.toString();
    }

    private static void append(StringBuilder text, char c) {
        boolean reorders = (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
        if (!Character.isISOControl(c) && !reorders) {
            text.append(c);
        } else if (c < 0x80) {
            text.append("\\x").append(HEX.toHexDigits((byte) c));
        } else {
            text.append("\\u").append(HEX.toHexDigits(c));
        }
    }
}
