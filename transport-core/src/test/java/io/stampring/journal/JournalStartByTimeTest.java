package io.stampring.journal;

import static io.stampring.journal.JournalSubscriberOptions.fromTime;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JournalStartByTimeTest extends JournalSubscriberScene {
    @Test
    void aStartByTimeReportsDamageThatMayHideItsFirstMessage() throws IOException {
        startWriter();
        publish(5);
        Path segment = directory.resolve("000000000001.segment");
        int damaged = (int) Files.size(segment);
        now = 2000;
        publish(30);
        byte[] bytes = Files.readAllBytes(segment);
        bytes[damaged] ^= 1;
        Files.write(segment, bytes);
        Reader reader = new Reader(fromTime(2000));

        assertThatThrownBy(reader::drain).hasMessageContaining("damaged");
        assertThat(reader.drain()).isEqualTo("run 0, lost 5-5, 6-34");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStartByTimeReportsWhatRetentionTakesBeforeItsFirstMessage(boolean foundAtOpen) throws IOException {
        createRing(CONFIG.timestamps());
        config = config.retainSize(8192);
        startWriter();
        publisher.useTime(200);
        publish(foundAtOpen ? 1 : 0);
        Reader reader = new Reader(fromTime(100));
        publish(1000);

        long oldest = Journal.inspect(directory).runs().get(0).firstSequence();
        assertThat(reader.drain())
                .isEqualTo("run 1, lost 0-" + (oldest - 1) + ", " + oldest + "-" + (publisher.nextSequence() - 1));
    }

    @Test
    void aStartByTimeReportsLaterGapsAndLapsButNoGapBetweenEarlierMessages() throws IOException {
        createRing(CONFIG.timestamps());
        publisher.useTime(50);
        publish(1);
        publisher.offerGap(2);
        publish(1);
        Reader reader = new Reader(fromTime(100));
        assertThat(reader.drain()).isEqualTo("run 1");

        publish(1);
        publisher.offerGap(5);
        publish(1);
        assertThat(reader.drain()).isEqualTo("lost 5-9");
        publisher.useTime(100);
        publish(100);
        assertThat(reader.drain()).isEqualTo("lost 11-94, 95-110");
    }

    @Test
    void withoutTimestampsAStartByTimePassesOverOnlyWhatIsKnownToBeEarlier() {
        config = config.retainAge(Duration.ofSeconds(8));
        startWriter();
        publish(3);
        for (int step = 0; step < 2; step++) {
            now += SECONDS.toNanos(10);
            writer.poll();
        }
        assertThat(Journal.inspect(directory).runs().get(0).messages()).isZero();

        assertThat(new Reader(fromTime(1000)).drain()).isEqualTo("run 0, 0-2");
        assertThat(new Reader(fromTime(1001)).drain()).isEqualTo("run 0");
        writer.close();
        writer = null;
        publish(1);
        assertThat(new Reader(fromTime(1001)).drain()).isEqualTo("run 0, 3-3");
    }
}
