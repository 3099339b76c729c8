package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.RingInfo;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SizeIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void aBudgetAndATypicalLengthChooseTheRing() {
        cli.run("create q --size 12MiB --typical-message 120");
        cli.run("publish q --size 12MiB --typical-message 120 -m hello");

        RingInfo ring = Ring.inspect(cli.ring("q"));
        assertThat(ring.fileSize()).isEqualTo(12 << 20);
        assertThat(ring.slotSize()).isEqualTo(192);
        assertThat(cli.refused(2, "create big --size 1MiB --slots 64k")).contains("raise the size to at least");
    }

    @Test
    void aCopyKeepsTheLongestMessageOfItsSourceAsFarAsTheBudgetAllows() {
        Path file = sandbox.file("day.rec");
        RingConfig config = RingConfig.defaults().maxMessage(3 << 20).schema(new byte[100_000]);
        try (Publisher publisher = Publisher.open(cli.ring("q"), config)) {
            publisher.offer(0, new byte[120]);
        }
        cli.run("record q --eager --until-closed", file);

        cli.run("replay --size 4MiB --typical-message 120", file, "roomy");
        cli.run("replay --size 1MiB --typical-message 120", file, "tight");
        cli.run("replay --size 1MiB --typical-message 120", file, "tight");

        assertThat(Ring.inspect(cli.ring("roomy")).maxMessage()).isEqualTo(3 << 20);
        RingInfo tight = Ring.inspect(cli.ring("tight"));
        assertThat(tight.fileSize()).isEqualTo(1 << 20);
        assertThat((long) tight.maxMessage()).isEqualTo(tight.spillSize());
        assertThat(tight.published()).isEqualTo(2);
    }
}
