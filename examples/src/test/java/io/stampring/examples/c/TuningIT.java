package io.stampring.examples.c;

import io.stampring.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the header does for speed keeps the ring's promises. The assertions are in {@code tuning.c}. */
class TuningIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void evictionAheadCostsUnderOnePercentOfTheSpillArea() {
        run("retention");
    }

    @Test
    void evictionAheadSparesWhatALosslessSubscriberNeeds() {
        run("gate");
    }

    @Test
    void eachPollInAPauseDeliversOneMessage() {
        run("pauses");
    }

    @Test
    void anEagerSubscriberNeverConsidersAPause() {
        run("eager");
    }

    @Test
    void pausesLastOnlyWhileTheyPay() {
        run("policy");
    }

    private void run(String name) {
        CPrograms.tuning(sandbox, sandbox.file("ring"), name).expectExit(0);
    }
}
