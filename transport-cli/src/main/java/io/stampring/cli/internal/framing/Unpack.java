package io.stampring.cli.internal.framing;

import org.jspecify.annotations.Nullable;

/** How {@code publish} tells that an input is compressed. */
public enum Unpack {
    /** By its content, which also gives a capture away. */
    AUTO,
    /** Only by a name that ends in {@code .gz}. */
    BY_NAME,
    NONE;

    /** Lines that were asked for outright take any bytes, so their content decides nothing. */
    public static Unpack defaultFor(@Nullable InputFraming framing) {
        return framing == InputFraming.LINES ? BY_NAME : AUTO;
    }
}
