package io.stampring.cli.internal.bench;

import java.util.ArrayList;
import java.util.List;

/** Turns the measurements of one message length into what to do about them. */
public final class RingAdvice {
    /** The default ring's memory, and enough to outgrow most caches. */
    public static final List<Integer> MEBIBYTES = List.of(12, 192);

    /** Less than this is within the noise, and not worth a flag or more memory. */
    private static final double WORTHWHILE_GAIN = 1.15;

    private final int length;
    private final List<Candidate> candidates = new ArrayList<>();

    private record Candidate(int mebibytes, Placement placement, double rate) {}

    public RingAdvice(int length) {
        this.length = length;
    }

    /** Takes the rings from the simplest to the largest. The default ring has 0 mebibytes. */
    public void add(int mebibytes, Placement placement, double rate) {
        candidates.add(new Candidate(mebibytes, placement, rate));
    }

    public String text(long lineNanos) {
        String trip = "a cache line's round trip takes " + lineNanos + " ns.";
        String cpus = Placement.of(lineNanos, lineNanos) == Placement.NEAR
                ? "The CPUs are near: " + trip
                : "The CPUs are far: " + trip + " Two that share a cache are faster; `lscpu -e` shows which do.";
        return cpus + "\n" + ring() + "\n";
    }

    private String ring() {
        if (candidates.isEmpty()) {
            return "To find the ring that suits your messages, add --length B.";
        }
        Candidate best = candidates.get(0);
        for (Candidate candidate : candidates) {
            if (candidate.placement != best.placement || candidate.placement == Placement.MIXED) {
                return "The CPUs moved during the measurements, so the rings cannot be compared; run it again.";
            }
            best = candidate.rate > WORTHWHILE_GAIN * best.rate ? candidate : best;
        }
        return best.mebibytes == 0
                ? "The default ring suits these messages."
                : "For these messages: stampring create NAME --size " + best.mebibytes + "MiB --typical-message "
                        + length;
    }
}
