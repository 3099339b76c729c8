package io.stampring.cli.internal.tail;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.cli.internal.framing.LineEnds;
import io.stampring.cli.internal.framing.ReadWriteFraming;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Terminal;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import org.agrona.DirectBuffer;

/** Prints payloads in one of the framings. */
final class FramedFormat implements Printer.Format {
    private static final HexFormat HEX = HexFormat.of();

    private final Stdout out;
    private final ReadWriteFraming framing;
    private boolean warned;

    FramedFormat(Stdout out, ReadWriteFraming framing) {
        this.out = out;
        this.framing = framing;
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        switch (framing) {
            case LINES -> line(sequence, message);
            case HEX -> hex(message);
            default -> prefixed(sequence, message);
        }
    }

    @Override
    public void onGap(long first, long count) {
        // No framing can say it. It goes to stderr.
    }

    private void line(long sequence, DirectBuffer message) {
        if (!warned && holdsLineEnd(message)) {
            warned = true;
            Stderr.say("message " + sequence + " holds a line end, so lines and messages differ; to keep them apart use"
                    + " --json or --framing hex, u16le, u16be, u32le or u32be");
        }
        out.keepTogether(message.capacity() + 1L);
        payload(message);
        out.write('\n');
    }

    private void hex(DirectBuffer message) {
        out.keepTogether(2L * message.capacity() + 1);
        for (int i = 0; i < message.capacity(); i++) {
            out.write(HEX.toHighHexDigit(message.getByte(i)));
            out.write(HEX.toLowHexDigit(message.getByte(i)));
        }
        out.write('\n');
    }

    private void prefixed(long sequence, DirectBuffer message) {
        long length = message.capacity();
        int prefix = framing.prefixLength();
        if (length >>> (Byte.SIZE * prefix) != 0) {
            throw new Failure("message " + sequence + " has " + length + " bytes, too many for a " + framing
                    + " prefix; use --framing u32le or u32be");
        }
        out.keepTogether(prefix + length);
        for (int i = 0; i < prefix; i++) {
            int b = (int) (length >>> framing.shift(i));
            if (out.isTerminal()) {
                out.print("\\x" + HEX.toHexDigits((byte) b));
            } else {
                out.write(b);
            }
        }
        payload(message);
    }

    private void payload(DirectBuffer message) {
        if (out.isTerminal()) {
            byte[] bytes = new byte[message.capacity()];
            message.getBytes(0, bytes);
            byte[] escaped = Terminal.escape(ByteBuffer.wrap(bytes)).getBytes(UTF_8);
            out.write(escaped, 0, escaped.length);
        } else {
            out.write(message);
        }
    }

    private static boolean holdsLineEnd(DirectBuffer message) {
        int length = message.capacity();
        int i = 0;
        while (i <= length - Long.BYTES && LineEnds.candidates(message.getLong(i)) == 0) {
            i += Long.BYTES;
        }
        for (; i < length; i++) {
            if (message.getByte(i) == '\n' || message.getByte(i) == '\r') {
                return true;
            }
        }
        return false;
    }
}
