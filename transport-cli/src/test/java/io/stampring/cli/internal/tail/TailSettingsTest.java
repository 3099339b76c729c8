package io.stampring.cli.internal.tail;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Delivery;
import io.stampring.ring.SubscriberOptions;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class TailSettingsTest {
    @Test
    void eagernessReachesEveryKindOfSubscriber() {
        for (Delivery delivery : Delivery.values()) {
            for (boolean eager : new boolean[] {false, true}) {
                TailSettings settings = new TailSettings(
                        Start.OLDEST,
                        TailSettings.Until.STOPPED,
                        1,
                        Set.of(),
                        delivery,
                        "a",
                        List.of(),
                        TailSettings.Wait.SPIN,
                        eager,
                        false);

                assertThat(List.of(settings.subscriberOptions(false), settings.following(SubscriberOptions.readOnly())))
                        .extracting("settings.eager")
                        .containsOnly(eager);
            }
        }
    }
}
