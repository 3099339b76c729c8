package io.stampring.benchmarks.state;

import io.stampring.cli.internal.bench.Settings;

/** Spells a key's number as a path: {@code iex/0012345}, or with the setting {@code nested} as {@code iex/AAET/4/5}. */
final class Names {
    private static final boolean NESTED = Settings.number("nested", 0) != 0;
    private static final int PARENT = "iex/".length();

    static final String FIRST = NESTED ? "iex/AAAA/0/0" : "iex/0000000";

    private Names() {}

    /** Takes the characters that differ from those of {@link #FIRST}. */
    @FunctionalInterface
    interface Sink {
        void set(int index, char character);
    }

    static void spell(int key, Sink name) {
        int rest = key;
        for (int i = FIRST.length() - 1; i >= PARENT; i--) {
            if (!NESTED || FIRST.charAt(i) == '0') {
                name.set(i, (char) ('0' + rest % 10));
                rest /= 10;
            } else if (FIRST.charAt(i) == 'A') {
                name.set(i, (char) ('A' + rest % 26));
                rest /= 26;
            }
        }
    }
}
