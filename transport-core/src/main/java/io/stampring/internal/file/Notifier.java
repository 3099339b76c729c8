package io.stampring.internal.file;

import static io.stampring.internal.layout.DoorbellLayout.FLAG_OFFSET;
import static io.stampring.internal.layout.DoorbellLayout.GENERATION_OFFSET;
import static io.stampring.internal.layout.DoorbellLayout.MODE_FENCED;
import static io.stampring.internal.layout.DoorbellLayout.MODE_MUTE;
import static io.stampring.internal.layout.DoorbellLayout.MODE_OFFSET;
import static io.stampring.internal.layout.DoorbellLayout.MODE_UNFENCED;

import io.stampring.internal.os.Memory;
import io.stampring.internal.os.Platform;

/**
 * The waking half of a doorbell; {@link Sleeper} is the other. One thread at a time, in one process.
 *
 * <p>A wake-up cannot be lost if the sleeper sets the flag, fences and looks for a change, while the notifier stores
 * its change, fences and looks at the flag: one of them sees the other's store. But that fence costs more than a
 * message, so the notifier leaves it out until it has seen a flag, and again once the flag has stayed down for a while.
 * The mode word says which it is doing, and a sleeper that finds it unfenced sleeps only in short steps.
 */
public final class Notifier {
    /** How many signals nobody must have slept through before the fence is dropped. */
    private static final int FENCED_SIGNALS = 1024;

    private final Platform platform = Platform.current();
    private final long doorbell;
    private int fencedSignalsLeft;

    public Notifier(long doorbell) {
        this.doorbell = doorbell;
    }

    /** Call after storing the change that sleepers wait for. While nobody sleeps it costs one load of a cached line. */
    public void signal() {
        if ((fencedSignalsLeft | Memory.getIntOpaque(doorbell + FLAG_OFFSET)) != 0) {
            signalWithFence();
        }
    }

    /** Wakes everyone whatever the flag says, and withdraws any promise to fence: for taking over and for leaving. */
    public void reset() {
        fencedSignalsLeft = 0;
        setMode(MODE_UNFENCED);
        wake();
    }

    private void signalWithFence() {
        if (!wakeIfWanted() && --fencedSignalsLeft == 0) {
            setMode(MODE_UNFENCED);
            wakeIfWanted(); // for a sleeper that still read the old mode
        }
    }

    private boolean wakeIfWanted() {
        Memory.fullFence(); // change and mode before flag; pairs with the fence in Sleeper.announce
        if (Memory.getIntOpaque(doorbell + FLAG_OFFSET) == 0) {
            return false;
        }
        if (fencedSignalsLeft <= 0) {
            setMode(MODE_FENCED);
        }
        fencedSignalsLeft = FENCED_SIGNALS;
        wake();
        return true;
    }

    private void wake() {
        long generation = doorbell + GENERATION_OFFSET;
        Memory.putIntOpaque(doorbell + FLAG_OFFSET, 0);
        // Pairs with the acquire in Sleeper.announce: who reads the new generation sets the flag after our clear, and
        // who read the old one is woken, or turned away by the futex.
        Memory.putIntRelease(generation, Memory.getIntOpaque(generation) + 1);
        platform.wake(generation);
    }

    private void setMode(int mode) {
        Memory.putIntOpaque(doorbell + MODE_OFFSET, platform.canWake() ? mode : MODE_MUTE);
    }
}
