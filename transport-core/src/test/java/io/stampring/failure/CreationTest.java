package io.stampring.failure;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.StampringException;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.LinuxOnly;
import io.stampring.testing.Payloads;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("portable")
class CreationTest extends Scene {
    @Test
    void aRingLargerThanItsTmpfsIsRefusedWithBothSizesAndLeavesNoFile() {
        String mount = "mount -t tmpfs -o size=1m tmpfs \"$STAMPRING_DIR\" && exec \"$@\"";
        Remote creator = remoteUnder("a mount namespace", "unshare", "-Urm", "sh", "-c", mount, "sh");

        assertThat(creator.ask("publisher 65536")).matches("error FULL .* needs 4\\d{6} bytes and 1048576 are free.*");
        assertThat(creator.ask("files")).isEqualTo("[]");
        creator.run("publisher", "publish 100");
    }

    @Test
    void racingCreatorsMakeOneRingThatNobodySeesHalfMade() {
        List<Remote> creators = List.of(remote(), remote(), remote());
        for (int round = 0; round < 10; round++) {
            Path path = sandbox.file(round + ".ring");
            creators.forEach(creator -> creator.run("close", "use " + path));
            creators.forEach(creator -> creator.send("publisher 16384"));
            Subscriber first = attachAtOnce(path);

            List<String> answers = creators.stream().map(Remote::answer).toList();
            assertThat(answers).containsOnlyOnce("ok").allMatch(a -> a.equals("ok") || a.startsWith("error IN_USE"));
            creators.get(answers.indexOf("ok")).run("publish 3");
            assertThat(first.poll(Rings.CHECK, 10)).isEqualTo(3);
            assertThat(first.isUnlinked()).isFalse();
        }
        assertThat(files()).hasSize(10);
    }

    @Test
    @LinuxOnly
    void creatorsKilledHalfWayLeaveNothingThatOutlastsTheNextStart() throws InterruptedException {
        for (String call : List.of("fallocate", "?link,?linkat")) {
            Remote creator = remoteUnder(
                    "strace", "strace", "-f", "-e", "trace=" + call, "-e", "inject=" + call + ":signal=KILL");
            creator.send("publisher").process.expectExit(128 + 9);
            assertThat(files()).singleElement().asString().startsWith(".stampring-");
        }
        assertThat(Rings.publish(publisher(), 3)).isEqualTo(3);
        assertThat(files()).containsExactly("test.ring");
    }

    @Test
    @LinuxOnly
    void slotsAndSpillBeyondTwoGibibytesWork() throws InterruptedException {
        int mebibyte = 1 << 20;
        assumeTrue(sandbox.directory().toFile().getUsableSpace() > 3L << 30, "needs 3 GiB of free space");
        RingConfig huge = RingConfig.defaults()
                .slots(2048)
                .slotSize(mebibyte)
                .maxMessage(mebibyte)
                .schema(new byte[4 * mebibyte]); // moves the last slots past the mark
        Publisher publisher = sandbox.own(Publisher.open(ring, huge));
        Subscriber subscriber = subscriber(SubscriberOptions.lossless());
        assertThat(publisher.info().fileSize()).isGreaterThan((1L << 31) + 8 * mebibyte);

        Rings.publish(publisher, 2048);
        assertThat(Rings.read(subscriber, 2048)).isEqualTo(2048);
        byte[] spilled = Payloads.of(2048, mebibyte);
        publisher.publish(0, spilled);
        byte[] copy = new byte[mebibyte];
        subscriber.poll((sequence, type, message) -> message.getBytes(0, copy), 1);
        assertThat(Arrays.mismatch(copy, spilled)).isEqualTo(-1);
    }

    private Subscriber attachAtOnce(Path path) {
        long start = System.nanoTime();
        while (true) {
            try {
                return sandbox.own(Subscriber.open(path));
            } catch (StampringException e) {
                assertThat(e.reason()).as(e.getMessage()).isEqualTo(StampringException.Reason.NOT_FOUND);
                assertThat(System.nanoTime() - start).isLessThan(SECONDS.toNanos(Await.DEADLINE_SECONDS));
            }
        }
    }
}
