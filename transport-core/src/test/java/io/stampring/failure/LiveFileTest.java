package io.stampring.failure;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.StampringException;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.ring.RingFile;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import io.stampring.testing.Await;
import io.stampring.testing.LinuxOnly;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is done to the file while it is in use. */
@Tag("portable")
class LiveFileTest extends Scene {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void bothSidesCanTellThatTheFileIsGoneAndStillReachEachOther(boolean recreated) throws Exception {
        Publisher publisher = publisher();
        Subscriber subscriber = subscriber(SubscriberOptions.lossless());
        assertThat(publisher.isUnlinked() || subscriber.isUnlinked()).isFalse();

        Files.delete(ring);
        if (recreated) {
            assertThat(publisher().info().id()).isNotEqualTo(publisher.info().id());
        }
        assertThat(publisher.isUnlinked()).isTrue();
        assertThat(subscriber.isUnlinked()).isTrue();
        assertThat(subscriber.await(60, SECONDS)).isEqualTo(Wakeup.UNLINKED);
        assertThat(subscriber.await(600, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);
        Rings.publish(publisher, 3);
        assertThat(Rings.read(subscriber, 3)).isEqualTo(3);
    }

    @ParameterizedTest
    @CsvSource({"lossy, 0", "lossless, 0", "lossless, 65536"})
    @Tag("slow")
    void truncationUnderBusyUsersIsAnErrorAndNoCrash(String delivery, long length) throws Exception {
        String[] flags = {"-XX:TieredStopAtLevel=4", "-XX:ErrorFile=" + sandbox.file("crash-%p.log")};
        Remote publisher = remote(flags);
        Remote subscriber = remote(flags);
        publisher.run("publisher 4096");
        subscriber.run("subscribe " + delivery).send("read " + Long.MAX_VALUE);
        publisher.send("publish " + Long.MAX_VALUE);
        Await.until("both are busy", () -> onlySubscriber().position() > 20_000);

        truncate(length);
        for (Remote user : List.of(subscriber, publisher)) {
            // The JVM throws its InternalError some time after the fault, so it may escape the actor.
            assertThat(user.send("close").end()).as(user.process::describe).isIn(0, 1);
            assertThat(user.process.out() + user.process.err()).containsAnyOf("InternalError", "error BAD_FILE");
        }
        assertThat(files()).containsExactly("test.ring");
    }

    @Test
    void aWaitingSubscriberIsToldOfTruncation() throws IOException {
        Ring.create(ring, Rings.SMALL.slots(4096));
        Remote subscriber = remote().run("subscribe lossy").send("await");
        truncate(Files.size(ring) - 4096); // a page that it does not touch
        assertThat(subscriber.answer()).startsWith("error BAD_FILE").contains("truncated");
    }

    @Test
    void attachingTouchesEveryPageAndChangesNoByte() throws Exception {
        Rings.publish(publisher(), 40);
        byte[] before = Files.readAllBytes(ring);
        subscriber(SubscriberOptions.readOnly());
        RingFile writable = RingFile.open(ring, MappedFile.Access.WRITE);
        writable.mapped().mapping().preTouch();
        int row = (int) writable.geometry().rowOffset(0);
        writable.mapped().discard();
        assertThat(Files.readAllBytes(ring)).isEqualTo(before);

        subscriber(SubscriberOptions.lossless());
        byte[] after = Files.readAllBytes(ring);
        System.arraycopy(after, row, before, row, RowLayout.LENGTH);
        assertThat(after).as("all but its own row").isEqualTo(before);
    }

    @Test
    void aSubscriberThatComesAndGoesInThePublishersJvmLeavesItsLockAlone() {
        publisher();
        Subscriber.open(ring).close();
        Subscriber.open(ring, SubscriberOptions.readOnly()).close();
        refusal(StampringException.Reason.IN_USE, this::publisher);
        assertThat(remote().ask("publisher")).startsWith("error IN_USE");
    }

    @Test
    @LinuxOnly
    void readingTheFileInThePublishersJvmLeavesItsLockAlone() throws IOException {
        publisher();
        assertThat(Files.readAllBytes(ring)).isNotEmpty();
        assertThat(remote().ask("publisher")).startsWith("error IN_USE");
    }

    private void truncate(long length) throws IOException {
        try (FileChannel file = FileChannel.open(ring, StandardOpenOption.WRITE)) {
            file.truncate(length);
        }
    }
}
