package io.stampring.ring;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Ledger;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** With no bound on sleeps, a single lost wake-up stops the rally for good. */
@Tag("slow")
class HandOverTest {
    private static final int EACH_WAY = 500_000;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    @Timeout(value = 15, unit = TimeUnit.MINUTES)
    void aMillionBlockingHandOversLoseNoWakeUp() {
        Ledger ledger = new Ledger(sandbox.file("ledger"));
        List<Child> players = new ArrayList<>();
        for (int side = 0; side < 2; side++) {
            Ring.create(
                    sandbox.file("ring" + side), RingConfig.defaults().slots(64).maxMessage(8));
        }
        for (int side = 0; side < 2; side++) {
            List<String> flags = List.of("-Dstampring.test.unboundedSleeps=true");
            players.add(sandbox.start(Sandbox.javaCommand(flags, Player.class, sandbox.directory(), side)));
        }

        while (players.stream().allMatch(Child::isAlive)) {
            long seen = ledger.get(0, 0);
            Await.until(
                    "the rally goes on after round " + seen,
                    () -> ledger.get(0, 0) > seen + 1000 || !players.stream().allMatch(Child::isAlive));
        }

        players.forEach(player -> player.expectExit(0));
        assertThat(ledger.get(0, 0) + ledger.get(1, 0)).isEqualTo(1_000_000);
    }

    static final class Player {
        private Player() {}

        public static void main(String[] arguments) throws InterruptedException {
            Path directory = Path.of(arguments[0]);
            int side = Integer.parseInt(arguments[1]);
            Ledger ledger = new Ledger(directory.resolve("ledger"));
            SplittableRandom random = new SplittableRandom(side);
            byte[] ball = new byte[8];
            MessageHandler count = (sequence, type, message) -> ledger.add(side, 0, 1);
            try (Publisher out = Publisher.open(directory.resolve("ring" + side));
                    Subscriber in = Subscriber.open(
                            directory.resolve("ring" + (1 - side)),
                            SubscriberOptions.lossless().from(0))) {
                out.awaitSubscribers(1, Await.DEADLINE_SECONDS, SECONDS);
                for (int round = 0; round < EACH_WAY; round++) {
                    if (side == 0) {
                        out.publish(0, ball);
                    }
                    dawdle(random);
                    do {
                        in.await(10, TimeUnit.MINUTES);
                    } while (in.poll(count, 1) == 0);
                    if (side == 1) {
                        out.publish(0, ball);
                    }
                }
            }
        }

        /** Moves the moment of falling asleep to and fro across the moment that the answer comes. */
        private static void dawdle(SplittableRandom random) {
            long end = System.nanoTime() + random.nextInt(1 << random.nextInt(6, 14));
            while (System.nanoTime() - end < 0) {
                Thread.onSpinWait();
            }
        }
    }
}
