package io.stampring.internal.ring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Simulated traffic on a simulated clock, which moves 100 ns at each look. */
class ReadThrottleTest {
    private static final long MILLISECOND = 1_000_000;

    private long nanos;
    private long polls;
    private long position;
    private boolean concurrent = true;
    private ReadThrottle throttle = throttle(false);

    @Test
    void aPublisherThatIsSlowedByACloseReaderGetsItsPauses() {
        assertThat(shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut)).isGreaterThan(0.9);
    }

    @Test
    void heavyTrafficAtItsOwnPaceIsSeldomHeldUp() {
        assertThat(shareOfTimePaused(2000 * MILLISECOND, 32, this::paced))
                .isPositive()
                .isLessThan(0.002);
    }

    @Test
    void aPauseNeverHoldsTheThreadForLongerThanAStep() {
        double share = shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut);
        assertThat(share * 100 * MILLISECOND / polls).isBetween(100.0, 500.0);
    }

    @Test
    void aThreadThatPublishesAndPollsByTurnsAlwaysGetsEverything() {
        concurrent = false;
        assertThat(shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut)).isZero();
    }

    @Test
    void itFollowsAPublisherThatChangesItsWays() {
        for (int i = 0; i < 2; i++) {
            shareOfTimePaused(400 * MILLISECOND, 32, this::flatOut);
            assertThat(shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut)).isGreaterThan(0.9);
            shareOfTimePaused(400 * MILLISECOND, 32, this::paced);
            assertThat(shareOfTimePaused(100 * MILLISECOND, 32, this::paced)).isLessThan(0.02);
        }
    }

    @Test
    void aPublisherThatSuddenlySlowsGetsItsPausesSoon() {
        shareOfTimePaused(100 * MILLISECOND, 32, pause -> 30 * pause / 1000 + after(1000, 30));
        assertThat(shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut)).isGreaterThan(0.8);
    }

    @ParameterizedTest
    @CsvSource({"1, 32, 300", "8, 32, 1000", "64, 32, 8000", "256, 32, 15000", "2, 4096, 3000", "8, 1024, 1000"})
    void aSenderThatWaitsForRepliesIsSeldomHeldUpEvenJustAfterAFlood(int inFlight, int length, int roundTrip) {
        shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut);
        assertThat(shareOfTimePaused(1000 * MILLISECOND, length, pause -> after(roundTrip, inFlight)))
                .isLessThan(0.02);
    }

    @Test
    void silencesBetweenPacedBurstsAreNotTakenForASlowedPublisher() {
        IntStream fooledBy = IntStream.rangeClosed(1, 200).map(i -> 100 * i).filter(burst -> {
            throttle = throttle(false);
            return shareOfTimePaused(1000 * MILLISECOND, 32, bursts(burst)) > 0.01;
        });
        assertThat(fooledBy).isEmpty();
    }

    @Test
    void aReaderThatNeverFindsTwoMessagesAtOnceNeverPauses() {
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
        throttle = throttle(true);
        assertThat(shareOfTimePaused(100 * MILLISECOND, 32, this::flatOut)).isZero();
    }

    private ReadThrottle throttle(boolean eager) {
        return new ReadThrottle(position, eager, sequence -> concurrent, () -> nanos += 100);
    }

    /** Traffic maps the pause that the reader has just made to the run of messages that it then finds. */
    private double shareOfTimePaused(long duration, int length, LongUnaryOperator traffic) {
        long paused = 0;
        for (long end = nanos + duration; nanos < end; ) {
            long before = nanos;
            while (throttle.allow(256) == 1) {
                polls++;
            }
            long pause = nanos - before;
            paused += pause;
            position += traffic.applyAsLong(pause);
            throttle.onCaughtUp(position, length);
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

    /** A timetable of so many messages at 10 a microsecond, and then 200 microseconds of silence. */
    private LongUnaryOperator bursts(long messages) {
        long start = nanos;
        long first = position;
        long period = 100 * messages + 200_000;
        return pause -> {
            long due;
            do {
                nanos += 1000;
                due = first + (nanos - start) / period * messages + Math.min(messages, (nanos - start) % period / 100);
            } while (due == position);
            return due - position;
        };
    }

    private long after(long wait, long messages) {
        nanos += wait;
        return messages;
    }
}
