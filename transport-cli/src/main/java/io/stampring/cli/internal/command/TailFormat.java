package io.stampring.cli.internal.command;

import io.stampring.cli.internal.framing.ReadWriteFraming;
import io.stampring.cli.internal.sbe.SbeSchema;
import io.stampring.cli.internal.tail.Printer;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The options that say how {@code tail} prints. */
final class TailFormat {
    @Option(
            names = "--framing",
            paramLabel = "F",
            converter = Writable.class,
            completionCandidates = Writable.class,
            description = "${COMPLETION-CANDIDATES} (default: lines, or JSON if the ring has an SBE schema).")
    @Nullable
    ReadWriteFraming framing;

    @Option(
            names = "--json",
            description = "Print an object for each message and each gap. With --framing hex, every payload is in hex.")
    boolean json;

    @Option(
            names = "--schema",
            paramLabel = "FILE.xml",
            description = "Decode by this SBE schema, in place of the ring's own.")
    @Nullable
    Path schema;

    @Option(
            names = "--readable",
            description = "Print SBE decimals as 207.775, and 64-bit integers as strings, which jq keeps whole.")
    boolean readable;

    /** The framings that can be written. */
    static final class Writable implements ITypeConverter<ReadWriteFraming>, Iterable<String> {
        private static final List<ReadWriteFraming> ALL = List.of(
                ReadWriteFraming.LINES,
                ReadWriteFraming.HEX,
                ReadWriteFraming.U16LE,
                ReadWriteFraming.U16BE,
                ReadWriteFraming.U32LE,
                ReadWriteFraming.U32BE);

        @Override
        public ReadWriteFraming convert(String text) {
            return ALL.stream()
                    .filter(framing -> framing.toString().equalsIgnoreCase(text))
                    .findFirst()
                    .orElseThrow(() -> new TypeConversionException(
                            "tail cannot write '" + text + "'; choose from " + String.join(", ", this)));
        }

        @Override
        public Iterator<String> iterator() {
            return ALL.stream().map(ReadWriteFraming::toString).iterator();
        }
    }

    void check(boolean stats) {
        if (json && framing != null && framing != ReadWriteFraming.HEX) {
            throw new IllegalArgumentException("--json and --framing " + framing
                    + " cannot be used together; give one of them, or --json --framing hex");
        }
        String decoding = schema != null ? "--schema" : "--readable";
        boolean decodes = schema != null || readable;
        TailOptions.exclude(decodes && framing != null, decoding, "--framing");
        TailOptions.exclude(stats && decodes, "--stats", decoding);
        TailOptions.exclude(stats && framing != null, "--stats", "--framing");
    }

    Printer printer() {
        return new Printer(framing, json, schema == null ? null : SbeSchema.load(schema), readable);
    }
}
