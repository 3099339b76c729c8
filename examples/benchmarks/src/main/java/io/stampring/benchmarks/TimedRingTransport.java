package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.RingTransport;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;

/** Our ring, with timestamps. With {@code bench.given}, the sender gives each message its time. */
public final class TimedRingTransport extends RingTransport {
    private long time;

    @Override
    public Sender sender(String channel, int receivers) throws InterruptedException {
        Ring.create(
                Settings.DIRECTORY.resolve(channel + ".ring"),
                RingConfig.defaults().timestamps());
        if (Settings.number("given", 0) == 0) {
            return super.sender(channel, receivers);
        }
        Publisher publisher = open(channel, receivers);
        return (buffer, offset, length) -> {
            publisher.useTime(++time);
            return publisher.offer(0, buffer, offset, length) >= 0;
        };
    }
}
