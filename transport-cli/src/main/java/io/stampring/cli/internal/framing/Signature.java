package io.stampring.cli.internal.framing;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The kinds of file that their first bytes give away. */
public enum Signature {
    GZIP("gzip data", Cure.UNPACK, "1f8b08"),
    ZSTD("zstd data", Cure.UNPACK, zstd()),
    XZ("xz data", Cure.UNPACK, "fd377a585a00"),
    BZIP2("bzip2 data", Cure.UNPACK, bzip2()),
    PCAP("a pcap capture", Cure.CAPTURE, "d4c3b2a1", "a1b2c3d4", "4d3cb2a1", "a1b23c4d", "34cdb2a1", "a1b2cd34"),
    PCAPNG("a pcapng capture", Cure.CAPTURE, "0a0d0d0a........4d3c2b1a", "0a0d0d0a........1a2b3c4d"),
    RECORDING("a recording", "publish its messages with `stampring replay`", "5354414d50524543"),
    SHARED("a ring, stream or state tree", "`stampring info` says which, and `tail` reads a ring", "5354414d50524e47"),
    ZIP("a zip archive or a spreadsheet", "pipe a file of it in with `unzip -p`, or save it as CSV", "504b0304"),
    TAR("a tar archive", "pipe its files in with `tar -xOf`"),
    SEVEN_ZIP("a 7z archive", "pipe a file of it in with `7z x -so`", "377abcaf271c"),
    RAR("a RAR archive", "pipe a file of it in with `unrar p`", "526172211a07"),
    LZ4("LZ4 data", "pipe it in with `lz4 -dc`", "04224d18"),
    PARQUET("a Parquet file", "export its rows as text", "5041523115"),
    UTF32("UTF-32 text", "pipe it in with `iconv -f UTF-32 -t UTF-8`", "fffe0000", "0000feff");

    private static final int TAR_MAGIC_OFFSET = 257;

    private final String description;
    private final String cure;

    /** In hex. Two dots stand for any byte. */
    @SuppressWarnings("ImmutableEnumChecker") // made by Stream.toList
    private final List<String> magics;

    private static final class Cure {
        static final String UNPACK = "unpack it first";
        static final String CAPTURE = "leave --framing out, or give iex-tp, moldudp64, cme-mdp3 or udp";
    }

    Signature(String description, String cure, String... magics) {
        this.description = description;
        this.cure = cure;
        this.magics = Stream.of(magics).toList();
    }

    public static @Nullable Signature of(Lookahead input) {
        for (Signature signature : values()) {
            if (signature.magics.stream().anyMatch(magic -> startsWith(input, magic))) {
                return signature;
            }
        }
        byte[] head = input.head();
        byte[] tar = "ustar".getBytes(US_ASCII);
        int end = TAR_MAGIC_OFFSET + tar.length;
        boolean isTar = head.length >= end
                && head[TAR_MAGIC_OFFSET - 1] == 0
                && Arrays.equals(head, TAR_MAGIC_OFFSET, end, tar, 0, tar.length);
        return isTar ? TAR : null;
    }

    /**
     * The same under a framing, which may be null. The magic numbers of gzip and UTF-32 are also plausible lengths (559,903
     * and 65,279 as u32le), so under a framing of lengths they count only if the bytes after them agree.
     */
    static @Nullable Signature of(Lookahead input, @Nullable InputFraming framing) {
        Signature signature = of(input);
        boolean isLength = framing != null
                && framing.isLengthPrefixed()
                && ((signature == GZIP && !Decompressor.isGzip(input))
                        || (signature == UTF32 && !isUtf32(input.head())));
        return isLength ? null : signature;
    }

    /** The compression that a file's name claims. */
    static @Nullable Signature byName(String file) {
        return switch (file.substring(Math.max(0, file.lastIndexOf('.'))).toLowerCase(Locale.ROOT)) {
            case ".gz" -> GZIP;
            case ".zst" -> ZSTD;
            case ".xz" -> XZ;
            case ".bz2" -> BZIP2;
            default -> null;
        };
    }

    /** Whether the input is empty, or ends inside one of this kind's magic numbers. */
    boolean isCutInMagic(Lookahead input) {
        return magics.stream()
                .anyMatch(magic -> input.endsBefore(magic.length() / 2)
                        && magic.startsWith(HexFormat.of().formatHex(input.head())));
    }

    public boolean isCapture() {
        return this == PCAP || this == PCAPNG;
    }

    public boolean isCompression() {
        return this == GZIP || this == ZSTD || this == XZ || this == BZIP2;
    }

    String description() {
        return description;
    }

    String cure() {
        return cure;
    }

    /** Waits for no byte beyond the first that differs, so that a short line from a slow pipe is not held up. */
    private static boolean startsWith(Lookahead input, String magic) {
        for (int i = 0; i < magic.length(); i += 2) {
            if (magic.charAt(i) != '.' && input.peek(i / 2) != HexFormat.fromHexDigits(magic, i, i + 2)) {
                return false;
            }
        }
        return true;
    }

    /** Whether characters of text follow the byte order mark. */
    private static boolean isUtf32(byte[] head) {
        IntBuffer units = ByteBuffer.wrap(head)
                .order(head[0] == 0 ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN)
                .asIntBuffer();
        return IntStream.range(0, units.limit())
                .map(units::get)
                .allMatch(unit -> unit >= '\t' && unit <= Character.MAX_CODE_POINT);
    }

    /** A frame of data, or any of the 16 kinds of skippable frame. */
    private static String[] zstd() {
        Stream<String> skippable = IntStream.range(0x50, 0x60).mapToObj(first -> Integer.toHexString(first) + "2a4d18");
        return Stream.concat(Stream.of("28b52ffd"), skippable).toArray(String[]::new);
    }

    /** "BZh" and a level could begin a text, so the mark of the first block or of the end must follow. */
    private static String[] bzip2() {
        return "123456789"
                .chars()
                .mapToObj(level -> "425a68" + Integer.toHexString(level))
                .flatMap(start -> Stream.of(start + "314159265359", start + "177245385090"))
                .toArray(String[]::new);
    }
}
