package io.stampring.cli.internal.framing;

import io.stampring.cli.internal.shell.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A file or stdin, unpacked, and known to suit its framing. {@code capture} is its format if it is read as one. */
public record Input(
        String name, Lookahead content, @Nullable Signature capture) implements AutoCloseable {
    public static final String STDIN = "-";

    /** Waits for the first bytes. A null framing is none named. */
    public static Input open(String file, @Nullable InputFraming framing, boolean unpack) throws IOException {
        String name = file.equals(STDIN) ? "stdin" : file;
        Lookahead raw = new Lookahead(file.equals(STDIN) ? Inputs.stdin() : Inputs.openRaw(Path.of(file)));
        Lookahead content = unpack ? Decompressor.unpack(raw) : raw;
        try {
            return new Input(name, content, check(content, framing, unpack));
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

    @Override
    public void close() throws IOException {
        content.close();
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
