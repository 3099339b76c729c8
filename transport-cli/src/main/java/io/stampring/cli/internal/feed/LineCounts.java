package io.stampring.cli.internal.feed;

import io.stampring.cli.internal.shell.Units;

/** What one line of a feed has brought. */
final class LineCounts {
    long packets;
    /** Packets whose messages had all come before, on any line, or had been given up. */
    long repeats;
    /** How often this line's own sequence skipped ahead. */
    long gaps;

    long strays;
    long malformed;

    private final String name;

    LineCounts(String name) {
        this.name = name;
    }

    String summary() {
        return name + ": " + Units.count(packets, "packet") + ", " + Units.count(repeats, "repeat") + ", "
                + Units.count(gaps, "gap") + ", " + Units.count(strays, "stray") + ", " + Units.count(malformed)
                + " malformed";
    }
}
