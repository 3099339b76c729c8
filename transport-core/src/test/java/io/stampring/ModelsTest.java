package io.stampring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Has Spin check every model and every mutant. */
class ModelsTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    @Timeout(900)
    void everyModelHoldsAndEveryMutantFails() throws InterruptedException {
        if (!sandbox.can("spin", "-V") || !sandbox.can("cc", "--version")) {
            System.out.println("Skipped the protocol models: they need Spin and a C compiler.");
            assumeTrue(false, "needs Spin and a C compiler");
        }
        Child check = sandbox.start(List.of("src/test/spin/check"));
        while (check.isAlive()) {
            Thread.sleep(100);
        }
        assertThat(check.out()).doesNotContain("FAIL").contains("holds in", "violates");
        check.expectExit(0);
    }
}
