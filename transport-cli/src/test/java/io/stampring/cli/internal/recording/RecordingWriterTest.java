package io.stampring.cli.internal.recording;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.cli.internal.tail.Origin;
import io.stampring.internal.journal.format.RecordLayout;
import io.stampring.ring.RunInfo;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import net.openhft.chronicle.core.time.SetTimeProvider;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RecordingWriterTest {
    private static final long START = 1_493_127_000_123_456_789L;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void timesStartAtTheWallClockAndIgnoreItsSteps() throws IOException {
        SetTimeProvider clock = new SetTimeProvider(START);
        long before = System.nanoTime();
        try (RecordingWriter writer = new RecordingWriter(sandbox.file("r"), false, clock)) {
            RunInfo run = new RunInfo(1, 1 << 20, "", new byte[0], false);
            writer.begin(
                    new Origin("") {
                        @Override
                        public Optional<RunInfo> run() {
                            return Optional.of(run);
                        }
                    },
                    run);
            clock.advanceNanos(TimeUnit.HOURS.toNanos(1));
        }
        long elapsed = System.nanoTime() - before;

        UnsafeBuffer file = new UnsafeBuffer(Files.readAllBytes(sandbox.file("r")));
        long first = file.getLong(RecordLayout.FILE_HEADER_LENGTH + RecordLayout.TIME_OFFSET);
        long last = file.getLong(file.capacity() - RecordLayout.HEADER_LENGTH + RecordLayout.TIME_OFFSET);
        assertThat(first).isBetween(START, last);
        assertThat(last).isLessThanOrEqualTo(START + elapsed);
    }
}
