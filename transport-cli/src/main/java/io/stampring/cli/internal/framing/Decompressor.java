package io.stampring.cli.internal.framing;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import io.stampring.internal.journal.format.GzipInput;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.ClosedChannelException;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.MemoryLimitException;
import org.tukaani.xz.XZInputStream;

/**
 * Compressed data, unpacked as it is read. Joined files are read whole. Data that ends early gives an
 * {@link EOFException}, and any other damage a {@link BadInput}.
 */
public final class Decompressor extends BlockInput {
    /** A header may ask for a window of 128 MiB, as {@code zstd --long} does, and no more. */
    private static final int WINDOW_BITS = 27;
    /** That window, and the decoder's own tables. */
    private static final int XZ_LIMIT_KIB = (1 << (WINDOW_BITS - 10)) + 1024;

    private static final int MOST_LAYERS = 2;
    private static final int BUFFER = 1 << 16;
    /** Room for a gzip header with the longest extra field. */
    private static final int TRIAL_INPUT = 1 << 17;
    /** Bytes that are not deflate data fail within a few dozen. */
    private static final int TRIAL_OUTPUT = 256;

    private final Lookahead packed;
    private final Signature format;
    private @Nullable InputStream decoder;

    private Decompressor(Lookahead packed, Signature format) {
        this.packed = packed;
        this.format = format;
    }

    /** The content of the input, whether it is compressed or not. */
    public static Lookahead unpack(Lookahead input) {
        return unpack(input, null);
    }

    /** The same under a framing. A null framing is none named. */
    static Lookahead unpack(Lookahead input, @Nullable InputFraming framing) {
        Lookahead content = input;
        for (int layer = 0; layer < MOST_LAYERS; layer++) {
            Signature signature = Signature.of(content, framing);
            if (signature == null || !signature.isCompression()) {
                break;
            }
            content = new Lookahead(new Decompressor(content, signature));
        }
        return content;
    }

    static Lookahead gunzip(Lookahead input) {
        return new Lookahead(new Decompressor(input, Signature.GZIP));
    }

    /** Stands for an input that ends before its format shows. */
    static Lookahead cutOff(Signature format, Lookahead input) {
        return new Lookahead(new BlockInput() {
            @Override
            public int read(byte[] target, int offset, int length) throws IOException {
                throw cutOff(format);
            }

            @Override
            public void close() throws IOException {
                input.close();
            }
        });
    }

    private static EOFException cutOff(Signature format) {
        return new EOFException("the " + format.description() + " is cut off");
    }

    /** Whether the start of the input unpacks as gzip. Consumes nothing. */
    static boolean isGzip(Lookahead input) {
        GzipInput trial = new GzipInput(input.preview(TRIAL_INPUT));
        try (trial) {
            trial.readNBytes(TRIAL_OUTPUT);
            return true;
        } catch (IOException e) {
            return trial.hasSoundMember();
        }
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        try {
            if (decoder == null) {
                decoder = open();
            }
            return decoder.read(target, offset, length);
        } catch (BadInput | ClosedChannelException e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            throw explain(e);
        } catch (LinkageError e) {
            throw new BadInput("the decoder for " + format.description() + " does not load here (" + e.getMessage()
                    + "); unpack it into a pipe");
        }
    }

    @Override
    public void close() throws IOException {
        try (packed) {
            if (decoder != null) {
                decoder.close();
            }
        }
    }

    private IOException explain(Exception e) {
        if (e instanceof MemoryLimitException || String.valueOf(e.getMessage()).contains("too much memory")) {
            return new BadInput(
                    "the " + format.description() + " needs a window of over 128 MiB; unpack it into a pipe");
        }
        if (e instanceof EOFException || (packed.isExhausted() && !(e instanceof ZipException))) {
            return cutOff(format);
        }
        return new BadInput("the " + format.description() + " is damaged (" + e.getMessage() + "); fetch it again");
    }

    private InputStream open() throws IOException {
        return switch (format) {
            case GZIP -> new GzipInput(packed);
            case ZSTD -> Zstd.open(packed);
            case XZ -> Xz.open(packed);
            default -> new Bzip2Input(packed);
        };
    }

    /** Each library has a class of its own, so that it is loaded only for its format. */
    private static final class Zstd extends BlockInput {
        private final InputStream packed;
        private int withheld = -1;

        private Zstd(InputStream packed) {
            this.packed = packed;
        }

        static InputStream open(InputStream packed) throws IOException {
            return new ZstdInputStreamNoFinalizer(new Zstd(packed)).setLongMax(WINDOW_BITS);
        }

        /** The library overlooks a cut frame if its last read also ended a whole one. So a last byte comes alone. */
        @Override
        public int read(byte[] target, int offset, int length) throws IOException {
            if (withheld >= 0) {
                target[offset] = (byte) withheld;
                withheld = -1;
                return 1;
            }
            int count = packed.read(target, offset, length);
            if (count > 1) {
                withheld = target[offset + --count] & 0xFF;
            }
            return count;
        }
    }

    private static final class Xz {
        static InputStream open(InputStream packed) throws IOException {
            return new XZInputStream(new BufferedInputStream(packed, BUFFER), XZ_LIMIT_KIB);
        }
    }
}
