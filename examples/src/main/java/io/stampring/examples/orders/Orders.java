package io.stampring.examples.orders;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.examples.Arguments;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.stream.StreamChannel;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Request and reply beside a ring. A quote is a price; an order names a quote; the reply is the price that it got. */
public final class Orders {
    private static final int QUOTES = 5;
    private static final long TIMEOUT_SECONDS = 60;

    private Orders() {}

    /** Publishes some quotes, and fills orders until the client hangs up. */
    public static void serve(String[] args) throws IOException, InterruptedException {
        try (StreamChannel client = StreamChannel.listen(Path.of(args[1]));
                Publisher quotes = Publisher.open(Arguments.ring(args[0]))) {
            Map<Long, Long> prices = new HashMap<>();
            for (long price = 367_000; prices.size() < QUOTES; price += 100) {
                prices.put(
                        quotes.publish(
                                0,
                                ByteBuffer.allocate(Long.BYTES)
                                        .order(LITTLE_ENDIAN)
                                        .putLong(price)
                                        .array()),
                        price);
            }
            // Code written for a socket's streams works as it is.
            InputStream orders = client.inputStream();
            DataOutputStream replies = new DataOutputStream(client.outputStream());
            byte[] order = new byte[Long.BYTES];
            while (orders.readNBytes(order, 0, order.length) == order.length) {
                replies.writeLong(prices.getOrDefault(ByteBuffer.wrap(order).getLong(), 0L));
            }
        }
    }

    /** Orders at each quote, and waits for the reply. */
    public static void trade(String[] args) throws InterruptedException {
        try (StreamChannel server = StreamChannel.connect(Path.of(args[1]), TIMEOUT_SECONDS, SECONDS);
                Subscriber quotes = Subscriber.open(
                        Arguments.awaitRing(args[0]),
                        SubscriberOptions.lossless().fromLast(QUOTES))) {
            ByteBuffer frame = ByteBuffer.allocate(Long.BYTES);
            MessageHandler order = (sequence, type, quote) -> {
                try {
                    if (!server.send(frame.clear().putLong(0, sequence), TIMEOUT_SECONDS, SECONDS)
                            || !server.receive(frame.clear(), TIMEOUT_SECONDS, SECONDS)) {
                        throw new IOException("the server does not answer");
                    }
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
                System.out.println("quoted " + quote.getLong(0) + ", filled at " + frame.getLong(0));
            };
            while (quotes.received() < QUOTES) {
                quotes.await(1, SECONDS);
                quotes.poll(order, 1);
            }
        }
    }
}
