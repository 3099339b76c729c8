package io.stampring.cli.internal.tail;

import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.SubscriberOptions;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Where a tail begins: {@code value} messages before the end, or at the sequence {@code value}. */
public record Start(boolean fromEnd, long value) {
    public static final Start OLDEST = last(Long.MAX_VALUE);

    public static Start last(long count) {
        return new Start(true, count);
    }

    public static Start at(long sequence) {
        return new Start(false, sequence);
    }

    SubscriberOptions apply(SubscriberOptions options) {
        return fromEnd ? options.fromLast(value) : options.from(value);
    }

    /** Reads the value of {@code --from}. */
    public static final class Converter implements ITypeConverter<Start> {
        @Override
        public Start convert(String text) {
            try {
                return switch (text) {
                    case "oldest" -> OLDEST;
                    case "latest" -> last(0);
                    default -> at(new Units.Count().convert(text));
                };
            } catch (TypeConversionException e) {
                throw new TypeConversionException("'" + text + "' is not oldest, latest or a sequence number");
            }
        }
    }
}
