package io.stampring.ring;

/** Hears of lost messages, in their place among the delivered ones, on the thread that polls. */
@FunctionalInterface
public interface GapHandler {
    /** Sequences {@code first} to {@code first + count - 1} will not be delivered. Each is reported once. */
    void onGap(long first, long count);
}
