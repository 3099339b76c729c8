package io.stampring.cli.internal.tail;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Delivery;
import io.stampring.ring.End;
import io.stampring.ring.Start;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class TailSettingsTest {
    @Test
    void eagernessReachesEveryKindOfSubscriber() {
        for (Delivery delivery : Delivery.values()) {
            for (boolean eager : new boolean[] {false, true}) {
                TailSettings settings = new TailSettings(
                        Start.oldest(),
                        false,
                        TailSettings.Until.STOPPED,
                        End.never(),
                        1,
                        Set.of(),
                        delivery,
                        "a",
                        List.of(),
                        TailSettings.Wait.SPIN,
                        eager,
                        false);

                assertThat(settings.subscriberOptions(new Stats(false)))
                        .extracting("settings.eager")
                        .isEqualTo(eager);
            }
        }
    }
}
