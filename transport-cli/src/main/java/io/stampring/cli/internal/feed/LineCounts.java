package io.stampring.cli.internal.feed;

import io.stampring.cli.internal.shell.Units;

/**
 * What one line of a feed has brought. Each of its packets is held, or in exactly one of the counts from {@link
 * #published} to {@link #malformed}. The sequencer's thread writes them; another that reads them sees recent values.
 */
public final class LineCounts {
    public final String name;
    public long packets;
    /** How often this line's own sequence skipped ahead. */
    public long gaps;
    /** Packets that the kernel dropped, which are not among {@link #packets}. */
    public long drops;

    /** Packets that gave the ring something. */
    public long published;

    public long heartbeats;
    /** Packets whose messages have been published from another. */
    public long repeats;
    /** Packets from before the place at which an earlier publisher left the ring. */
    public long resumed;
    /** Packets that came after their messages had been given up, or that are from before the first that was published. */
    public long late;

    public long strays;
    public long malformed;

    LineCounts(String name) {
        this.name = name;
    }

    /** The packets that are neither in the ring nor known to be needless. */
    long rejected() {
        return late + strays + malformed;
    }

    String summary() {
        return name + ": " + Units.count(packets, "packet") + ", " + Units.count(repeats, "repeat") + ", "
                + Units.count(gaps, "gap") + ", " + Units.count(strays, "stray") + ", " + Units.count(malformed)
                + " malformed" + ifAny(late, "too late") + ifAny(resumed, "from before the resumption")
                + ifAny(drops, "dropped by the kernel");
    }

    private static String ifAny(long count, String what) {
        return count == 0 ? "" : ", " + Units.count(count) + " " + what;
    }
}
