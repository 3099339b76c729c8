package io.stampring.cli.internal.tail;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Delivery;
import io.stampring.ring.SubscriberOptions;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class PlanTest {
    @Test
    void eagernessReachesEveryKindOfSubscriber() {
        for (Delivery delivery : Delivery.values()) {
            for (boolean eager : new boolean[] {false, true}) {
                Plan plan = new Plan(
                        Start.OLDEST,
                        Plan.Until.STOPPED,
                        1,
                        Set.of(),
                        delivery,
                        "a",
                        List.of(),
                        Plan.Wait.SPIN,
                        eager,
                        false);

                assertThat(List.of(plan.subscriberOptions(false), plan.following(SubscriberOptions.readOnly())))
                        .extracting("settings.eager")
                        .containsOnly(eager);
            }
        }
    }
}
