package io.stampring.examples.c;

import io.stampring.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A C program that was written against a release's header still builds. */
class ReleasedApiIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void everyReleasedFunctionFieldAndValueIsAsItWas() {
        CPrograms.releasedApi(sandbox).expectExit(0);
    }
}
