package io.stampring.cli.internal.framing;

import static io.stampring.cli.internal.framing.InputFraming.ITCH;
import static io.stampring.cli.internal.framing.InputFraming.LINES;
import static io.stampring.cli.internal.framing.InputFraming.SOFH;
import static io.stampring.cli.internal.framing.InputFraming.U16BE;
import static io.stampring.cli.internal.framing.InputFraming.U16LE;
import static io.stampring.cli.internal.framing.InputFraming.U32BE;
import static io.stampring.cli.internal.framing.InputFraming.U32LE;
import static io.stampring.cli.internal.framing.InputFraming.WHOLE;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Refuses, by its first bytes, an input that a framing of bytes would turn into junk. */
final class ContentCheck {
    /** The more a framing checks, the earlier it is tried. */
    private static final List<InputFraming> GUESSES = List.of(SOFH, ITCH, U32LE, U32BE, U16LE, U16BE);

    private static final int CONVINCING_MESSAGES = 3;
    private static final int LONGEST_GUESSED = 1024;
    /** Random bytes have one in fifteen. */
    private static final int BYTES_PER_STRAY_CONTROL = 50;

    private ContentCheck() {}

    /** A null framing is none named, which means lines of text. Without {@code unpack}, a named one is trusted. */
    static void check(Lookahead input, @Nullable InputFraming framing, boolean unpack) throws BadInput {
        if (framing == LINES || framing == WHOLE || (framing != null && !unpack)) {
            return;
        }
        String anyway = framing == null
                ? " (--framing lines takes any bytes)"
                : " (--unpack none reads it as " + framing + " all the same)";
        Signature signature = Signature.of(input, framing);
        if (signature != null) {
            boolean turnedOff = !unpack && (signature.isCapture() || signature.isCompression());
            throw new BadInput("it is " + signature.description() + "; "
                    + (turnedOff ? "leave --unpack none out" : signature.cure()) + anyway);
        }
        byte[] head = input.head();
        if (framing == null) {
            checkText(head, anyway);
        } else if (framing != ITCH && head.length > 1 && Bytes.u16(head, 0, true) == 0 && fits(ITCH, head, false)) {
            throw new BadInput("it looks like ITCH with lengths of 0; give --framing itch" + anyway);
        }
    }

    private static void checkText(byte[] head, String anyway) throws BadInput {
        int mark = head.length < 2 ? 0 : Bytes.u16(head, 0, true);
        if (mark == 0xFFFE || mark == 0xFEFF) {
            return;
        }
        boolean binary = hasStrayControls(head);
        if (binary && (isUtf16(head, 0) || isUtf16(head, 1))) {
            throw new BadInput("it looks like UTF-16 text with no byte order mark; pipe it in with `iconv -f UTF-16"
                    + (isUtf16(head, 0) ? "BE" : "LE") + " -t UTF-8`" + anyway);
        }
        if (binary && isErf(head)) {
            throw new BadInput("it looks like a capture in Endace's ERF format; convert it with"
                    + " `editcap -F nsecpcap -T ether`" + anyway);
        }
        for (InputFraming guess : GUESSES) {
            if (fits(guess, head, binary)) {
                throw new BadInput(
                        "it is not text, and looks like " + guess + " messages; give --framing " + guess + anyway);
            }
        }
        if (binary) {
            throw new BadInput("it is binary, not text; give the --framing of its messages: u16le, u16be, u32le, u32be,"
                    + " itch, sofh or whole" + anyway);
        }
    }

    /** ERF has no magic number. This looks for two records of Ethernet or metadata from about the same time. */
    private static boolean isErf(byte[] head) {
        int header = 16;
        int second = head.length < header ? 0 : Bytes.u16(head, 10, true);
        return second > header
                && second + header <= head.length
                && Bytes.u16(head, 6, false) == Bytes.u16(head, second + 6, false)
                && IntStream.of(8, second + 8)
                        .allMatch(at -> List.of(2, 11, 16, 20, 27).contains(head[at] & 0x7F));
    }

    /** A NUL where a length would be, or many of the control characters that text has no use for. */
    private static boolean hasStrayControls(byte[] head) {
        int end = head.length;
        while (end > 0 && head[end - 1] == 0) {
            end--;
        }
        if (end == 0 || (head[end - 1] != '\n' && head[end - 1] != '\r')) {
            end = head.length; // only NULs after a whole line are padding
        }
        int stray = 0;
        for (int i = 0; i < end; i++) {
            if (head[i] == 0 && i < Integer.BYTES) {
                return true;
            }
            stray += isStray(head[i]) ? 1 : 0;
        }
        return stray > 1 && stray * BYTES_PER_STRAY_CONTROL > end;
    }

    /** Text does use SOH (in FIX), STX and ETX, the terminal's controls, Ctrl-Z and the ASCII separators. */
    private static boolean isStray(byte b) {
        return b == 0 || (b >= 0x04 && b <= 0x06) || (b >= 0x0E && b <= 0x19) || b == 0x7F;
    }

    /** Whether nine in ten pairs are a NUL, at this index, and a character of text. */
    private static boolean isUtf16(byte[] head, int high) {
        int pairs = head.length / 2;
        long latin = IntStream.range(0, pairs)
                .filter(i -> head[2 * i + high] == 0 && !isStray(head[2 * i + 1 - high]))
                .count();
        return pairs > 1 && latin * 10 >= pairs * 9L;
    }

    /** Whether the head is several short messages, or with {@code fewWillDo} any number that end where it does. */
    private static boolean fits(InputFraming framing, byte[] head, boolean fewWillDo) {
        MessageReader reader = framing.reader(new ByteArrayInputStream(head), LONGEST_GUESSED, false);
        int count = 0;
        int end = 0;
        try {
            for (; reader.next(); count++) {
                if (reader.length() == 0
                        || (framing == ITCH && reader.length() != ItchReader.lengthOf(reader.type()))) {
                    return false;
                }
                end = reader.offset() + reader.length();
            }
            return count >= (fewWillDo ? 1 : CONVINCING_MESSAGES);
        } catch (IOException e) {
            return count >= CONVINCING_MESSAGES && head.length - end <= LONGEST_GUESSED; // the head ends inside one
        }
    }
}
