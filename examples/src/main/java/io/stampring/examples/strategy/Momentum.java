package io.stampring.examples.strategy;

import io.stampring.ring.MessageHandler;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;

/**
 * Buys a symbol whose price jumps by 1% within a second. A trade is a symbol and a price in cents: {@code MSFT 3670}.
 * The time comes from the message and never from a clock, so a backtest decides exactly as the live run did.
 */
final class Momentum implements MessageHandler {
    private static final long WINDOW_NANOS = Duration.ofSeconds(1).toNanos();

    private final Map<String, Trade> latest = new HashMap<>();
    private final Consumer<String> orders;

    private record Trade(long time, long price) {}

    Momentum(Consumer<String> orders) {
        this.orders = orders;
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        String[] words =
                message.getStringWithoutLengthUtf8(0, message.capacity()).split(" ", -1);
        long time = MessageHandler.timeOf(message);
        if (words.length != 2 || !words[1].matches("[0-9]{1,15}") || time == NO_TIME) {
            throw new IllegalArgumentException(
                    "message " + sequence + " must be a trade such as 'MSFT 3670', from a ring with timestamps");
        }
        Trade trade = new Trade(time, Long.parseLong(words[1]));
        Trade before = latest.put(words[0], trade);
        if (before != null && time - before.time() <= WINDOW_NANOS && trade.price() * 100 >= before.price() * 101) {
            orders.accept(Instant.EPOCH.plusNanos(time) + " buy " + words[0] + " at " + trade.price());
        }
    }
}
