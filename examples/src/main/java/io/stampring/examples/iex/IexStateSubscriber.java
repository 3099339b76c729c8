package io.stampring.examples.iex;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.ProcessState;
import io.stampring.examples.Arguments;
import io.stampring.ring.Delivery;
import io.stampring.ring.Ring;
import io.stampring.state.Snapshot;
import io.stampring.state.StateSubscriber;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Consumer;

/** Keeps exact books without ever holding the publisher back, however late it joins and however often it is lapped. */
public final class IexStateSubscriber {
    private IexStateSubscriber() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        boolean slow = args.length > 2;
        Market market = new Market();
        Consumer<Snapshot> load = snapshot -> {
            market.load(snapshot);
            System.err.println("snapshot at " + snapshot.position());
        };
        Path ring = Arguments.awaitRing(args[0]);
        try (StateSubscriber books = StateSubscriber.open(ring, Path.of(args[1]), Delivery.LOSSY, load)) {
            while (!books.isFinished()) {
                books.await(1, SECONDS);
                books.poll((sequence, type, message) -> market.apply(message), 256);
                if (slow) {
                    Thread.sleep(10);
                }
            }
        }
        if (Ring.inspect(ring).publisher().state() == ProcessState.DEAD) {
            throw new IOException("the publisher died, so the books are incomplete; start it again, and then this");
        }
        System.out.print(market.toCsv());
    }
}
