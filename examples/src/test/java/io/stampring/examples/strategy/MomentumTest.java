package io.stampring.examples.strategy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.stampring.ring.MessageHandler;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A handler is tested with no ring and no file. */
class MomentumTest {
    private final List<String> orders = new ArrayList<>();
    private final Momentum strategy = new Momentum(orders::add);

    @Test
    void buysAfterAJumpWithinASecond() {
        trade(0, "MSFT 1000");
        trade(1000, "MSFT 1010");

        assertThat(orders).containsExactly("1970-01-01T00:00:01Z buy MSFT at 1010");
    }

    @Test
    void ignoresASlowRiseASmallOneAndAnotherSymbol() {
        trade(0, "MSFT 1000");
        trade(1001, "MSFT 2000");
        trade(1002, "MSFT 2019");
        trade(1003, "INTC 6000");

        assertThat(orders).isEmpty();
    }

    @Test
    void refusesWhatIsNotATrade() {
        assertThatIllegalArgumentException().isThrownBy(() -> trade(0, "hello")).withMessageContaining("MSFT 3670");
    }

    private void trade(long millis, String text) {
        strategy.onMessage(0, 0, MessageHandler.messageOf(text.getBytes(UTF_8), MILLISECONDS.toNanos(millis)));
    }
}
