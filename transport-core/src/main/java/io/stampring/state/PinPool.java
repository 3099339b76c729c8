package io.stampring.state;

import io.stampring.internal.layout.state.StateLayout;
import io.stampring.internal.os.Cleanup;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Which of a reader's pins its snapshots hold. A pin is an object that is held either here or by one snapshot, so it
 * becomes unreachable with a snapshot that is dropped. It is registered for that once, and not for each snapshot.
 * Belongs to the reader's thread, but for {@link #recover}.
 */
final class PinPool {
    private final WeakReference<StateReader> reader;
    private final @Nullable Pin[] idle = new Pin[StateLayout.PINS];
    private final AtomicInteger recovered = new AtomicInteger();
    private int inUse;

    record Pin(int index) {}

    PinPool(StateReader reader) {
        this.reader = new WeakReference<>(reader);
    }

    int findFree() {
        if (Integer.bitCount(inUse) == StateLayout.PINS) {
            inUse &= ~recovered.getAndSet(0);
        }
        int index = Integer.numberOfTrailingZeros(~inUse);
        if (index >= StateLayout.PINS) {
            throw new IllegalStateException(
                    "this reader has " + StateLayout.PINS + " snapshots open; close one, or open another reader");
        }
        return index;
    }

    Pin acquire(int index) {
        Pin pin = idle[index];
        idle[index] = null;
        inUse |= 1 << index;
        return pin != null ? pin : newPin(reader, index);
    }

    void release(Pin pin) {
        idle[pin.index()] = pin;
        inUse &= ~(1 << pin.index());
    }

    /** From any thread, once the file no longer shows the pin. */
    void recover(int index) {
        recovered.accumulateAndGet(1 << index, (bits, bit) -> bits | bit);
    }

    private static Pin newPin(WeakReference<StateReader> reader, int index) {
        Pin pin = new Pin(index);
        Cleanup.register(pin, () -> {
            StateReader owner = reader.get(); // or else the pin has gone with its reader
            if (owner != null) {
                owner.releaseAbandoned(index);
            }
        });
        return pin;
    }
}
