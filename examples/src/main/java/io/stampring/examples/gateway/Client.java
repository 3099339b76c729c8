package io.stampring.examples.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.examples.Arguments;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Publisher;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Topics;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;

/**
 * Sends orders to the {@link Gateway} until it has sent so many in all, and writes a line to a file for each reply.
 *
 * <p>After a restart, its ring says how many orders it has sent, and its file how many replies it has seen. A durable
 * name would not do for the replies: a client can die after it has written one and before it has acknowledged it.
 */
public final class Client {
    /** Fewer orders are open than a ring holds, so neither ring can lap its reader, even one that has never run. */
    private static final int MOST_OPEN = 256;

    /** All lines are this long, so the file's size counts them, and one that was cut short is written again. */
    private static final int LINE = 64;

    private Client() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        String name = args[0];
        int count = Arguments.number("ORDERS", args[1]);
        Topics topics = Topics.standard();
        try (Publisher orders = Publisher.open(topics.path(Gateway.ORDERS + name), Gateway.RING);
                RandomAccessFile file = new RandomAccessFile(args[2], "rw")) {
            long seen = file.length() / LINE;
            if (seen > orders.nextSequence()) {
                throw new IOException(args[2] + " holds replies to another ring's orders; give a new file");
            }
            file.seek(seen * LINE);
            MessageHandler record =
                    (sequence, type, reply) -> append(file, reply.getStringWithoutLengthAscii(0, reply.capacity()));
            SubscriberOptions unseen = SubscriberOptions.lossy().from(seen);
            try (MessageSource replies = MessageSource.follow(topics.path(Gateway.REPLIES + name), unseen)
                    .until(End.sequence(count))) {
                while (!replies.isFinished()) {
                    while (orders.nextSequence() < Math.min(count, replies.sequence() + MOST_OPEN)) {
                        orders.publish(0, ("order " + orders.nextSequence()).getBytes(UTF_8));
                    }
                    replies.await(1, SECONDS);
                    replies.poll(record, MOST_OPEN);
                }
            }
        }
    }

    private static void append(RandomAccessFile file, String reply) {
        try {
            file.writeBytes(reply + " ".repeat(LINE - 1 - reply.length()) + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
