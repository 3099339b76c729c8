package io.stampring.cli.internal.bench;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.ring.Batch;
import io.stampring.ring.Claim;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import org.agrona.DirectBuffer;

/** Our ring, through the public API, with the default settings unless a trial is about a setting. */
public class RingTransport implements Transport {
    @Override
    public Sender sender(String channel, int receivers) throws InterruptedException {
        Publisher publisher = open(channel, receivers);
        return Settings.CLAIM ? byClaims(publisher) : new Offers(publisher, new Batch());
    }

    @Override
    public Receiver receiver(String channel, Handler handler) throws InterruptedException {
        SubscriberOptions options =
                Settings.LOSSY ? SubscriberOptions.lossy().onGap((first, count) -> {}) : SubscriberOptions.lossless();
        boolean eager = Settings.number("eager", 0) != 0;
        Subscriber subscriber =
                Subscriber.open(Settings.awaitFile(channel + ".ring"), eager ? options.eager() : options);
        MessageHandler adapter = (sequence, type, message) -> handler.onMessage(message, 0, message.capacity());
        return () -> {
            if (Settings.BLOCKING) {
                subscriber.await(1, SECONDS);
            }
            return subscriber.poll(adapter, Settings.POLL_LIMIT);
        };
    }

    protected static Publisher open(String channel, int receivers) throws InterruptedException {
        int mebibytes = Settings.number("mebibytes", 0);
        RingConfig config = mebibytes == 0
                ? RingConfig.defaults()
                : RingConfig.defaults().size((long) mebibytes << 20).typicalMessage(Settings.SIZE);
        Publisher publisher = Publisher.open(Settings.DIRECTORY.resolve(channel + ".ring"), config);
        if (!publisher.awaitSubscribers(receivers, 60, SECONDS)) {
            throw new IllegalStateException("the receivers did not attach");
        }
        return publisher;
    }

    private static Sender byClaims(Publisher publisher) {
        Claim claim = new Claim();
        return (buffer, offset, length) -> {
            if (publisher.tryClaim(0, length, claim) < 0) {
                return false;
            }
            claim.buffer().putBytes(0, buffer, offset, length);
            return claim.commit() >= 0;
        };
    }

    private record Offers(Publisher publisher, Batch batch) implements Sender {
        @Override
        public boolean offer(DirectBuffer buffer, int offset, int length) {
            return publisher.offer(0, buffer, offset, length) >= 0;
        }

        @Override
        public void sendBatch(DirectBuffer buffer, int length) {
            for (int i = 0; i < Settings.BATCH; i++) {
                batch.add(0, buffer, i * length, length);
            }
            while (publisher.offer(batch) == 0 || batch.size() > 0) {
                Settings.idle();
            }
        }
    }
}
