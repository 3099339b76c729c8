package io.stampring.examples.hello;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.examples.Arguments;
import io.stampring.ring.Publisher;
import java.nio.file.Path;

/** The smallest publisher. The README shows the body of {@code publish}. */
public final class HelloPublisher {
    private HelloPublisher() {}

    public static void main(String[] args) throws InterruptedException {
        publish(Arguments.ring(args[0]));
    }

    private static void publish(Path ring) throws InterruptedException {
        try (var publisher = Publisher.open(ring)) {
            publisher.publish(0, "hello".getBytes(UTF_8));
        }
    }
}
