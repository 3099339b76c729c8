package io.stampring.internal.ring;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** The clock here is a counter, which moves a microsecond at each look. */
class HeadwayTest {
    private long micros;
    private long position;
    private Headway headway = headway(false);

    @Test
    void oneMessageNeverCausesAPauseHoweverLongItIs() {
        for (int i = 0; i < 10; i++) {
            assertThat(pauseAfter(1, 1 << 20)).isZero();
        }
    }

    @Test
    void burstsOnAQuietRingCauseNoPause() {
        for (int i = 0; i < 10; i++) {
            assertThat(pauseAfter(500, 32)).isZero();
            micros += 1000;
        }
    }

    @Test
    void pausesGrowToTheirLimitInHeavyTraffic() {
        pauseAfter(64, 32);
        assertThat(pauseAfter(64, 32)).isEqualTo(8);
        assertThat(pauseAfter(32, 192)).isEqualTo(16);
        assertThat(pauseAfter(1L << 58, 4096)).isEqualTo(32);
    }

    @Test
    void pausesDieAwayAtFourMessagesAMicrosecond() {
        long pause = pauseAfter(5000, 32);
        assertThat(pause).isPositive();
        for (int i = 0; i < 3; i++) {
            pause = pauseAfter(4 * pause, 32);
        }
        assertThat(pause).isZero();
    }

    @Test
    void anEagerReaderNeverPauses() {
        headway = headway(true);
        assertThat(pauseAfter(5000, 32)).isZero();
    }

    private Headway headway(boolean eager) {
        return new Headway(position, eager, () -> ++micros * 1000);
    }

    private long pauseAfter(long run, int length) {
        position += run;
        headway.onCaughtUp(position, length);
        long before = micros;
        headway.keep();
        return micros - before;
    }
}
