package io.stampring.simulator;

import java.util.function.Supplier;

/** A broken promise. It is an {@link Error}, so that no handler of exceptions on its way out can swallow it. */
final class Violation extends AssertionError {
    private static final long serialVersionUID = 1L;

    /** The same for all failures of one kind, so that shrinking does not stray to another. */
    final String promise;

    Violation(String promise, String detail, Throwable cause) {
        super(promise + ": " + detail, cause);
        this.promise = promise;
    }

    static void check(boolean holds, String promise, Supplier<String> detail) {
        if (!holds) {
            throw new Violation(promise, detail.get(), null);
        }
    }
}
