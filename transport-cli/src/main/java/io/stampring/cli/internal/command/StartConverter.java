package io.stampring.cli.internal.command;

import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Position;
import io.stampring.ring.Start;
import java.util.HexFormat;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the value of {@code --from}. */
final class StartConverter implements ITypeConverter<Start> {
    static final String LABEL = "oldest|latest|[ID:]SEQ";

    @Override
    public Start convert(String text) {
        try {
            if (text.matches("\\p{XDigit}{16}:.*")) {
                long sequence = new Units.Count().convert(text.substring(17));
                return Start.at(new Position(HexFormat.fromHexDigitsToLong(text, 0, 16), sequence));
            }
            return switch (text) {
                case "oldest" -> Start.oldest();
                case "latest" -> Start.latest();
                default -> Start.sequence(new Units.Count().convert(text));
            };
        } catch (TypeConversionException e) {
            throw new TypeConversionException("'" + text + "' is not oldest, latest or a sequence number"
                    + (text.contains(":") ? "; write ID:SEQ with an id from `info`, or give a time to --since" : ""));
        } catch (IllegalArgumentException e) {
            throw new TypeConversionException(e.getMessage());
        }
    }

    /** Refuses a start that is of one ring, if there are several sources. */
    static void checkForSeveral(Start start) {
        Errors.refuseIf(
                start.kind() == Start.Kind.POSITION,
                "--from ID:SEQ is a place in one source, and there are several; start them all with --since");
    }
}
