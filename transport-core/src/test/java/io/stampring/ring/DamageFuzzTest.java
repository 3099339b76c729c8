package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Sandbox;
import io.stampring.testing.WatchedLibrary;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** For a longer run, pass {@code -Dstampring.fuzz.cases} and {@code -Dstampring.fuzz.seed}. */
@Tag("slow")
class DamageFuzzTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    @Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void damageIsRefusedOrSurvivedAndNoAccessLeavesTheMapping() throws Exception {
        Map<String, Long> notes = new TreeMap<>();
        notes.put(DamageFuzzer.SEED, Long.getLong("stampring.fuzz.seed", 1));
        notes.put(DamageFuzzer.CASES, Long.getLong("stampring.fuzz.cases", 3000));

        WatchedLibrary.run(DamageFuzzer.class, sandbox.file("ring"), notes, () -> {});

        for (DamageFuzzer.Part part : DamageFuzzer.Part.values()) {
            assertThat(notes).containsKey(part + " survived");
            assertThat(notes.containsKey(part + " refused")).as("%s", part).isEqualTo(part != DamageFuzzer.Part.SPILL);
        }
    }
}
