package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberInfo;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Making, rolling and removing rings that have durable names. */
class RollIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void aBootScriptKeepsARingThatAgreesAndIsSentToRollOtherwise() {
        cli.run("create q --if-missing --slots 16 --durable log");
        long id = Ring.inspect(cli.ring("q")).id();

        cli.run("create q --if-missing --slots 16 --durable log");
        assertThat(cli.refused(1, "create q --if-missing --slots 32")).contains("stampring roll");
        assertThat(cli.refused(1, "create q --if-missing --durable other")).contains("'other'");
        assertThat(Ring.inspect(cli.ring("q")).id()).isEqualTo(id);
    }

    @Test
    void rollWaitsForANameThatIsAwaySaysSoOnceAndKeepsWhatWasNotStated() {
        cli.run("publish q --slots 16 --timestamps --durable log -m a -m b");
        long id = Ring.inspect(cli.ring("q")).id();
        assertThat(cli.refused(1, "roll q --slots 64 --timeout 100ms")).contains("'log' has 2 left to read");
        assertThat(Ring.inspect(cli.ring("q")).id()).isEqualTo(id);

        Child roll = cli.start("roll q --slots 64 --durable new").awaitOutput("log (away) has 2 left to read");
        assertThat(cli.run("tail q --durable --name log").out()).isEqualTo("a\nb\n");

        assertThat(roll.expectExit(0).err()).hasLineCount(1);
        RingInfo rolled = Ring.inspect(cli.ring("q"));
        assertThat(rolled.slots()).isEqualTo(64);
        assertThat(rolled.hasTimestamps()).isTrue();
        assertThat(rolled.subscribers()).extracting(SubscriberInfo::name).containsExactly("log", "new");
        sandbox.own(Publisher.open(cli.ring("q")));
        assertThat(cli.refused(1, "roll q")).contains("live publisher");
    }

    @Test
    void rmSaysWhichNamesLoseHowMuch() {
        cli.run("publish q --durable done --durable log -m a -m b -m c");
        cli.run("tail q --durable --name done");
        cli.run("tail q --durable --name log --count 1");

        assertThat(cli.refused(0, "rm q")).contains("'log' loses 2 messages (1..2)");
        assertThat(cli.ring("q")).doesNotExist();
    }
}
