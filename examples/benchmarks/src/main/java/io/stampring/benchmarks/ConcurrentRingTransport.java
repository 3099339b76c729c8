package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.RingTransport;
import io.stampring.ring.ConcurrentPublisher;

/** Our ring, with several threads sending. */
public final class ConcurrentRingTransport extends RingTransport {
    @Override
    public Sender sender(String channel, int receivers) throws InterruptedException {
        ConcurrentPublisher publisher = new ConcurrentPublisher(open(channel, receivers));
        return (buffer, offset, length) -> publisher.offer(0, buffer, offset, length) >= 0;
    }
}
