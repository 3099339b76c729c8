package io.stampring.testing;

import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** Waits on conditions. The deadline only bounds a failing test; it is no speed target. */
public final class Await {
    public static final long DEADLINE_SECONDS = 60;

    private Await() {}

    public static void until(String what, Callable<Boolean> condition) {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(DEADLINE_SECONDS);
        try {
            while (!condition.call()) {
                if (System.nanoTime() - deadline > 0) {
                    throw new AssertionError("gave up waiting until " + what);
                }
                Thread.sleep(2);
            }
        } catch (RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new AssertionError("failed while waiting until " + what, e);
        }
    }
}
