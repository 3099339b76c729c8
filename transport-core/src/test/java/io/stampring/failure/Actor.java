package io.stampring.failure;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.StampringException;
import io.stampring.internal.os.WallClock;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** A process that uses a ring as it is told on stdin, and answers each command with one line. See {@link Remote}. */
final class Actor {
    private final List<AutoCloseable> opened = new ArrayList<>();
    private final WallClock wallClock = new WallClock();
    private Path ring;
    private Publisher publisher;
    private Subscriber subscriber;
    private CompletableFuture<String> background;

    public static void main(String[] arguments) throws IOException {
        Actor actor = new Actor();
        actor.ring = Path.of(arguments[0]);
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            System.out.println(actor.answer(line));
        }
    }

    private String answer(String line) {
        String[] words = line.split(" ", 2);
        String argument = words.length > 1 ? words[1] : "";
        try {
            return String.valueOf(ask(words[0], argument));
        } catch (StampringException e) {
            return "error " + e.reason() + " " + e.getMessage();
        } catch (Exception | InternalError e) {
            return "error " + e;
        }
    }

    private Object ask(String command, String argument) throws Exception {
        return switch (command) {
            case "read" -> read(Long.parseLong(argument));
            case "await" -> subscriber.await(1, TimeUnit.HOURS);
            case "state" -> Ring.inspect(ring).publisher().state();
            case "unlinked" -> subscriber.isUnlinked();
            case "clock" -> System.currentTimeMillis();
            case "wall" -> TimeUnit.NANOSECONDS.toMillis(wallClock.nanoTime());
            case "files" -> List.of(ring.toFile().getParentFile().list());
            case "join" -> background.join();
            default -> {
                act(command, argument);
                yield "ok";
            }
        };
    }

    private void act(String command, String argument) throws Exception {
        switch (command) {
            case "use" -> ring = Path.of(argument);
            case "publisher" -> {
                publisher = Publisher.open(
                        ring, argument.isEmpty() ? Rings.SMALL : Rings.SMALL.slots(Integer.parseInt(argument)));
                opened.add(publisher);
            }
            case "publish" -> Rings.publish(publisher, Long.parseLong(argument));
            case "subscribe" -> {
                subscriber =
                        Subscriber.open(ring, options(argument).fromOldest().onGap((first, count) -> {}));
                opened.add(subscriber);
            }
            case "acknowledge" -> subscriber.acknowledge(Long.parseLong(argument));
            case "stall-in" -> stallIn(Long.parseLong(argument));
            case "lock" -> publisher.lockInMemory();
            case "background" -> background = CompletableFuture.supplyAsync(() -> answer(argument));
            case "close" -> {
                while (!opened.isEmpty()) {
                    opened.remove(0).close();
                }
            }
            default -> throw new IllegalArgumentException(command);
        }
    }

    private static SubscriberOptions options(String kind) {
        return switch (kind) {
            case "lossy" -> SubscriberOptions.lossy();
            case "lossless" -> SubscriberOptions.lossless();
            case "read-only" -> SubscriberOptions.readOnly();
            case "durable" -> SubscriberOptions.durable(Rings.NAME);
            case "manual" -> SubscriberOptions.durable(Rings.NAME).manualAcknowledge();
            default -> throw new IllegalArgumentException(kind);
        };
    }

    private String read(long end) throws InterruptedException {
        Rings.read(subscriber, end);
        return subscriber.received() + " received, " + subscriber.lost() + " lost";
    }

    /** Answers from inside the handler of this message, and stays there. */
    private void stallIn(long last) {
        subscriber.poll(
                (sequence, type, message) -> {
                    if (sequence == last) {
                        System.out.println("ok");
                        new Semaphore(0).acquireUninterruptibly();
                    }
                },
                Integer.MAX_VALUE);
        throw new IllegalStateException("never got message " + last);
    }
}
