package io.stampring.failure;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import io.stampring.testing.Await;
import io.stampring.testing.LinuxOnly;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

@LinuxOnly
class ClockTest extends Scene {
    /** Longer than any interval that the library knows. */
    private static final long PAUSE_MILLIS = 2500;

    @Test
    void aLongPauseOfEitherSideCostsNothing() throws Exception {
        Publisher publisher = publisher();
        Path other = sandbox.file("other.ring");
        Remote stoppedSubscriber = remote().run("subscribe lossless");
        Remote stoppedPublisher = remote().run("use " + other, "publisher");
        Subscriber subscriber = sandbox.own(Subscriber.open(other, SubscriberOptions.lossless()));
        stoppedSubscriber.process.stop();
        stoppedPublisher.process.stop();
        Task<Long> writer = inBackground(() -> Rings.publish(publisher, 100));
        awaitHeldBack();

        assertThat(subscriber.await(PAUSE_MILLIS, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);
        assertThat(onlySubscriber().isHoldingBack()).isTrue();
        assertThat(onlySubscriber().pid()).isEqualTo(stoppedSubscriber.process.pid());
        assertThat(onlySubscriber().lag()).isEqualTo(Rings.SLOTS);

        stoppedSubscriber.process.resume();
        stoppedPublisher.process.resume();
        assertThat(stoppedSubscriber.ask("read 100")).isEqualTo("100 received, 0 lost");
        assertThat(writer.result()).isEqualTo(100);
        stoppedPublisher.send("publish 100");
        assertThat(Rings.read(subscriber, 100)).isEqualTo(100);
    }

    @Test
    void bothSidesGoOnWhenTheirWallClocksStepApart() throws IOException {
        assumeTrue(sandbox.can("faketime", "-f", "+0", "true"), "needs faketime");
        Remote publisher = withOwnClock("publisher.clock").run("publisher");
        Remote subscriber = withOwnClock("subscriber.clock").run("subscribe lossless");
        int end = 0;
        for (int days : new int[] {400, -400}) {
            end += 100;
            publisher.run("background publish 100");
            Await.until("the ring is full", () -> onlySubscriber().lag() == Rings.SLOTS);
            step(publisher, "publisher.clock", days);
            subscriber.run("background read " + (end + 1));
            assertThat(publisher.ask("join")).isEqualTo("ok");
            step(subscriber, "subscriber.clock", -days);
            assertThat(subscriber.ask("state")).isEqualTo("LIVE");
            publisher.run("publish 1");
            end++;
            assertThat(subscriber.ask("join")).isEqualTo(end + " received, 0 lost");
        }
        assertThat(publisher.end()).isZero();
        assertThat(subscriber.end()).isZero();
    }

    @Test
    void theClockOfTimestampsFollowsASteppedWallClock() throws IOException {
        assumeTrue(sandbox.can("faketime", "-f", "+0", "true"), "needs faketime");
        Remote remote = withOwnClock("own.clock");
        remote.ask("wall");
        for (int days : new int[] {400, -400}) {
            step(remote, "own.clock", days);
            long before = Long.parseLong(remote.ask("clock"));
            Await.until("it has followed", () -> Math.abs(Long.parseLong(remote.ask("wall")) - before) < 3_600_000);
        }
        assertThat(remote.end()).isZero(); // a killed faketime leaves its files in /dev/shm
    }

    /** Its wall clock is offset by what the file says. */
    private Remote withOwnClock(String file) throws IOException {
        Files.writeString(sandbox.file(file), "+0\n");
        String wrapper = "faketime -m --exclude-monotonic -f +0 env -u FAKETIME FAKETIME_NO_CACHE=1"
                + " FAKETIME_FORCE_MONOTONIC_FIX=0 FAKETIME_TIMESTAMP_FILE=" + sandbox.file(file);
        return new Remote(sandbox, ring, List.of(wrapper.split(" ")));
    }

    private void step(Remote remote, String file, int days) throws IOException {
        Path next = Files.writeString(sandbox.file("next.clock"), String.format(Locale.ROOT, "%+dd%n", days));
        Files.move(next, sandbox.file(file), StandardCopyOption.ATOMIC_MOVE);
        long offset = Long.parseLong(remote.ask("clock")) - System.currentTimeMillis();
        assertThat(Math.round((double) offset / TimeUnit.DAYS.toMillis(1))).isEqualTo(days);
    }
}
