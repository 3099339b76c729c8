package io.stampring.examples.hello;

import io.stampring.examples.Arguments;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.nio.file.Path;

/** The smallest subscriber: prints what the ring holds now. The README shows the body of {@code print}. */
public final class HelloSubscriber {
    private HelloSubscriber() {}

    public static void main(String[] args) {
        print(Arguments.ring(args[0]));
    }

    private static void print(Path ring) {
        MessageHandler print = (sequence, type, message) ->
                System.out.println(message.getStringWithoutLengthUtf8(0, message.capacity()));
        try (var subscriber = Subscriber.open(ring, SubscriberOptions.lossless().fromOldest())) {
            subscriber.poll(print, 100);
        }
    }
}
