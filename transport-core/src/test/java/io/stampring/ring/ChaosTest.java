package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.journal.JournalWriter;
import io.stampring.testing.Chaos;
import io.stampring.testing.Ledger;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** For the long form, pass {@code -Dstampring.chaos.kills=1000} and any {@code -Dstampring.chaos.seed}. */
@Tag("slow")
class ChaosTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    @Timeout(value = 12, unit = TimeUnit.HOURS) // each wait inside has a deadline of its own
    void everyContractHoldsUnderKillsAndStops() {
        Path ring = sandbox.file("ring");
        Ring.create(ring, ChaosPlayer.CONFIG);
        ChaosPlayer.Role[] roles = ChaosPlayer.Role.values();
        Stream.of(roles)
                .filter(role -> role.is("DURABLE"))
                .forEach(role -> Subscriber.open(ring, SubscriberOptions.durable(role.name()))
                        .close());
        JournalWriter.open(ring, sandbox.file("journal"), ChaosPlayer.JOURNAL).close();
        Chaos chaos = new Chaos(sandbox, ChaosPlayer.class, roles.length);

        String summary = chaos.run(12);

        Ledger ledger = chaos.ledger();
        RingInfo info = Ring.inspect(ring);
        long lapped = 0;
        for (int role = 0; role < roles.length; role++) {
            assertThat(ledger.get(role, ChaosPlayer.NEXT))
                    .as("end of %s", roles[role])
                    .isEqualTo(info.published());
            assertThat(ledger.get(role, Chaos.PROGRESS))
                    .as("work of %s", roles[role])
                    .isGreaterThan(500);
            lapped += ledger.get(role, ChaosPlayer.LAPPED);
        }
        assertThat(info.publisher().epoch()).as("publishers").isGreaterThan(2);
        assertThat(lapped).as("lost by lapped subscribers").isPositive();
        assertThat(info.subscribers()).extracting(SubscriberInfo::lag).containsExactly(0L, 0L, 0L);
        long switches = ledger.get(ChaosPlayer.Role.JOURNAL_SUBSCRIBER.ordinal(), ChaosPlayer.SWITCHES);
        assertThat(switches).as("switches between disk and ring").isGreaterThan(2);
        assertThat(ChaosPlayer.checkWholeJournal(sandbox.file("journal"))).isEqualTo(info.published());
        System.out.println("Chaos: " + summary + ", " + ledger.get(0, Chaos.PROGRESS) + " messages and gaps from "
                + info.publisher().epoch() + " publishers, " + lapped + " lost by lapped subscribers, " + switches
                + " switches between disk and ring");
    }
}
