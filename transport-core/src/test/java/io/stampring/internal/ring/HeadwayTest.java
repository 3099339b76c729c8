package io.stampring.internal.ring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.LongUnaryOperator;
import org.junit.jupiter.api.Test;

/** Simulated traffic on a simulated clock, which moves a nanosecond at each look. */
class HeadwayTest {
    private static final long MILLISECOND = 1_000_000;

    private long nanos;
    private long position;
    private Headway headway = headway(false);

    @Test
    void aPublisherThatIsSlowedByACloseReaderGetsItsPauses() {
        assertThat(shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut)).isGreaterThan(0.9);
    }

    @Test
    void heavyTrafficAtItsOwnPaceIsSeldomHeldUp() {
        assertThat(shareOfTimePaused(500 * MILLISECOND, 32, this::paced))
                .isPositive()
                .isLessThan(0.01);
    }

    @Test
    void itFollowsAPublisherThatChangesItsWays() {
        for (int i = 0; i < 2; i++) {
            shareOfTimePaused(200 * MILLISECOND, 32, this::flatOut);
            assertThat(shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut)).isGreaterThan(0.9);
            shareOfTimePaused(200 * MILLISECOND, 32, this::paced);
            assertThat(shareOfTimePaused(100 * MILLISECOND, 32, this::paced)).isLessThan(0.02);
        }
    }

    @Test
    void aSenderThatWaitsForRepliesIsSeldomHeldUpEvenAfterAFlood() {
        shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut);
        LongUnaryOperator eightAtATime = pause -> after(1000, 8);
        shareOfTimePaused(200 * MILLISECOND, 32, eightAtATime);
        assertThat(shareOfTimePaused(200 * MILLISECOND, 32, eightAtATime)).isLessThan(0.002);
    }

    @Test
    void messagesThatComeOneAtATimeNeverCauseAPauseHoweverLongTheyAre() {
        assertThat(shareOfTimePaused(100 * MILLISECOND, 4096, pause -> after(300, 1)))
                .isZero();
    }

    @Test
    void burstsOnAQuietRingNeverCauseAPause() {
        assertThat(shareOfTimePaused(1000 * MILLISECOND, 32, pause -> after(MILLISECOND, 1000)))
                .isZero();
    }

    @Test
    void anEagerReaderNeverPauses() {
        headway = headway(true);
        assertThat(shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut)).isZero();
    }

    private Headway headway(boolean eager) {
        return new Headway(position, eager, () -> ++nanos);
    }

    /** Traffic maps the pause that the reader has just made to the run of messages that it then finds. */
    private double shareOfTimePaused(long duration, int length, LongUnaryOperator traffic) {
        long paused = 0;
        for (long end = nanos + duration; nanos < end; ) {
            long before = nanos;
            headway.keep();
            long pause = nanos - before;
            paused += pause;
            position += traffic.applyAsLong(pause);
            headway.onCaughtUp(position, length);
        }
        return (double) paused / duration;
    }

    /** 30 messages a microsecond while the reader keeps off, and 10 while it does not. */
    private long flatOut(long pause) {
        return 30 * pause / 1000 + after(1000, 10);
    }

    private long paced(long pause) {
        return 10 * pause / 1000 + after(1000, 10);
    }

    private long after(long wait, long messages) {
        nanos += wait;
        return messages;
    }
}
