package io.stampring.examples.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.SubscriberSet;
import io.stampring.ring.Topics;
import java.util.HashMap;
import java.util.Map;
import org.agrona.CloseHelper;

/**
 * Answers each order on {@code orders.NAME} with one reply on {@code replies.NAME}, for every client that comes.
 *
 * <p>No order is lost, because the durable name keeps it until the poll that answered it has returned. None is answered
 * twice, because reply n answers order n: the ring of replies is itself the record of what has been done. This holds
 * when processes die. It needs the rings, so it does not hold across a reboot.
 */
public final class Gateway {
    static final String ORDERS = "orders.";
    static final String REPLIES = "replies.";
    static final RingConfig RING = RingConfig.defaults().slots(1024).maxMessage(48);

    private Gateway() {}

    public static void main(String[] args) throws InterruptedException {
        Topics topics = Topics.standard();
        Map<String, Publisher> replies = new HashMap<>();
        try (SubscriberSet clients = new SubscriberSet()) {
            clients.follow(
                    topics, ORDERS + "*", SubscriberOptions.durable("gateway").from(0), (topic, source) -> {
                        String name = REPLIES + topic.substring(ORDERS.length());
                        return answerOn(replies.computeIfAbsent(name, key -> Publisher.open(topics.path(key), RING)));
                    });
            while (true) {
                clients.await(1, SECONDS);
                clients.poll(64);
            }
        } finally {
            CloseHelper.closeAll(replies.values());
        }
    }

    private static MessageHandler answerOn(Publisher replies) {
        return (sequence, type, order) -> {
            if (sequence < replies.nextSequence()) {
                return; // answered by a gateway that died before it could acknowledge the order
            }
            if (sequence > replies.nextSequence()) {
                throw new IllegalArgumentException("the replies before " + sequence + " are gone from "
                        + replies.info().path() + "; remove that client's rings and its file together");
            }
            byte[] reply = ("filled " + order.getStringWithoutLengthUtf8(0, order.capacity())).getBytes(UTF_8);
            while (replies.offer(0, reply) == Publisher.BACK_PRESSURED) {
                Thread.yield(); // never for a client, which is lossy, but a journal of the replies may be behind
            }
        };
    }
}
