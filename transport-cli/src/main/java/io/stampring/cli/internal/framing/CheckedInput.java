package io.stampring.cli.internal.framing;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A file or stdin, unpacked, and known to suit its framing. {@code capture} is its format if it is read as one. */
public record CheckedInput(
        String name, Lookahead content, @Nullable Signature capture) implements AutoCloseable {
    public static final String STDIN = "-";

    /** Waits for the first bytes. A null framing is none named. */
    public static CheckedInput open(String file, @Nullable InputFraming framing, Unpack unpack) throws IOException {
        String name = file.equals(STDIN) ? "stdin" : file;
        Lookahead raw = new Lookahead(file.equals(STDIN) ? Inputs.stdin() : Inputs.openRaw(Path.of(file)));
        Lookahead content = unpack(raw, file, framing, unpack);
        try {
            return new CheckedInput(name, content, check(content, framing, unpack != Unpack.NONE));
        } catch (IOException e) {
            content.close();
            throw new Failure(name + ": " + explain(e), e);
        }
    }

    /** Whether it can be opened twice, which a pipe cannot. */
    public static boolean isRepeatable(String file) {
        return !file.equals(STDIN) && (Files.isRegularFile(Path.of(file)) || Files.isDirectory(Path.of(file)));
    }

    /** The cause and the cure. */
    public static String explain(IOException e) {
        return e instanceof BadInput
                ? String.valueOf(e.getMessage())
                : e.getMessage() + "; check that the input is whole";
    }

    /** Says so if what is about to be cut into messages starts like compressed data. */
    public void noteIfStillPacked(InputFraming framing) {
        Signature signature = Signature.of(content);
        if (signature != null && signature.isCompression()) {
            Stderr.say(name + " starts like " + signature.description() + ", but is read as " + framing
                    + (framing == InputFraming.LINES
                            ? " as it is; --unpack auto unpacks it"
                            : " since it does not unpack; --unpack none silences this"));
        }
    }

    @Override
    public void close() throws IOException {
        content.close();
    }

    private static Lookahead unpack(Lookahead raw, String file, @Nullable InputFraming framing, Unpack unpack) {
        if (unpack == Unpack.NONE) {
            return raw;
        }
        Signature named = Signature.byName(file);
        Lookahead content = raw;
        if (named == Signature.GZIP && Signature.of(raw) == named) {
            content = Decompressor.gunzip(raw);
        } else if (named != null && (named == Signature.GZIP || unpack == Unpack.AUTO) && named.isCutInMagic(raw)) {
            // That is what a failed download leaves, and it must not pass for an input with no messages.
            content = Decompressor.cutOff(named, raw);
        }
        return unpack == Unpack.AUTO ? Decompressor.unpack(content, framing) : content;
    }

    private static @Nullable Signature check(Lookahead content, @Nullable InputFraming framing, boolean unpack)
            throws IOException {
        content.checkStart();
        if (framing == null ? unpack : framing.isForPackets()) {
            Signature signature = Signature.of(content);
            if (signature != null && signature.isCapture()) {
                return signature;
            }
            if (framing != null) {
                throw new BadInput("it is " + (signature == null ? "not a capture" : signature.description())
                        + ", and --framing " + framing + " reads packets; give a pcap or pcapng file");
            }
        }
        ContentCheck.check(content, framing, unpack);
        return null;
    }
}
