package io.stampring.examples.diamond;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.StampringException;
import io.stampring.examples.Arguments;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/**
 * One stage of the diamond. An order is a line such as {@code MSFT 100}. The first two stages leave their results in a
 * directory, and trading can rely on finding them there.
 *
 * <pre>
 *            +- journal -+
 * publisher -+           +- trading
 *            +-  risk   -+
 * </pre>
 */
public final class Diamond {
    private static final Pattern WITHIN_LIMIT = Pattern.compile("[A-Z]+ [0-9]{1,3}");

    private Diamond() {}

    private interface Stage {
        void handle(long sequence, String order) throws IOException;
    }

    public static void main(String[] args) throws InterruptedException {
        Path ring = Arguments.ring(args[0]);
        Path directory = Path.of(args[2]);
        SubscriberOptions options = SubscriberOptions.lossless().name(args[1]).createIfMissing(RingConfig.defaults());
        switch (args[1]) {
            case "journal" ->
                run(
                        Subscriber.open(ring, options),
                        (sequence, order) -> Files.writeString(directory.resolve(sequence + ".order"), order));
            case "risk" ->
                run(
                        Subscriber.open(ring, options),
                        (sequence, order) -> Files.writeString(
                                directory.resolve(sequence + ".verdict"),
                                WITHIN_LIMIT.matcher(order).matches() ? "traded" : "refused"));
            case "trading" ->
                run(
                        follow(ring, options.after("journal", "risk")),
                        (sequence, order) ->
                                System.out.println(Files.readString(directory.resolve(sequence + ".verdict")) + " "
                                        + Files.readString(directory.resolve(sequence + ".order"))));
            default -> throw new IllegalArgumentException("say journal, risk or trading, not " + args[1]);
        }
    }

    /** The stages may be started in any order, so a follower tries until the others have joined. */
    private static Subscriber follow(Path ring, SubscriberOptions options) throws InterruptedException {
        while (true) {
            try {
                return Subscriber.open(ring, options);
            } catch (StampringException e) {
                if (e.reason() != StampringException.Reason.NOT_FOUND || Files.notExists(ring)) {
                    throw e;
                }
                Thread.sleep(20);
            }
        }
    }

    private static void run(Subscriber subscriber, Stage stage) throws InterruptedException {
        MessageHandler handler = (sequence, type, message) -> {
            try {
                stage.handle(sequence, message.getStringWithoutLengthUtf8(0, message.capacity()));
            } catch (IOException e) {
                throw new UncheckedIOException(e); // the order stays unfinished, so trading never sees it
            }
        };
        try (MessageSource orders = subscriber.asSource().until(End.publisherEnded())) {
            while (!orders.isFinished()) {
                orders.await(1, SECONDS);
                orders.poll(handler, 256);
            }
        }
    }
}
