package io.stampring.benchmarks.state;

/** Spells a key's number as a path: {@code iex/0012345}. */
final class Names {
    private static final int PARENT = "iex/".length();

    static final String FIRST = "iex/0000000";

    private Names() {}

    /** Takes the characters that differ from those of {@link #FIRST}. */
    @FunctionalInterface
    interface Sink {
        void set(int index, char character);
    }

    static void spell(int key, Sink name) {
        int rest = key;
        for (int i = FIRST.length() - 1; i >= PARENT; i--) {
            name.set(i, (char) ('0' + rest % 10));
            rest /= 10;
        }
    }
}
