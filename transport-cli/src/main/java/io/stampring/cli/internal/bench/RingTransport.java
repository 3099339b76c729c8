package io.stampring.cli.internal.bench;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;

/** Our ring, through the public API, with the default settings unless a trial is about a setting. */
public class RingTransport implements Transport {
    @Override
    public Sender sender(String channel, int receivers) throws InterruptedException {
        Publisher publisher = open(channel, receivers);
        return (buffer, offset, length) -> publisher.offer(0, buffer, offset, length) >= 0;
    }

    @Override
    public Receiver receiver(String channel, Handler handler) throws InterruptedException {
        SubscriberOptions options = Settings.LOSSY ? SubscriberOptions.lossy() : SubscriberOptions.lossless();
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
        int slots = Settings.number("slots", 0);
        RingConfig config =
                slots == 0 ? RingConfig.defaults() : RingConfig.defaults().slots(slots);
        Publisher publisher = Publisher.open(Settings.DIRECTORY.resolve(channel + ".ring"), config);
        if (!publisher.awaitSubscribers(receivers, 60, SECONDS)) {
            throw new IllegalStateException("the receivers did not attach");
        }
        return publisher;
    }
}
