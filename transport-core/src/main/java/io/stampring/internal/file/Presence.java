package io.stampring.internal.file;

import io.stampring.ProcessState;
import io.stampring.internal.layout.presence.PresenceLayout;
import io.stampring.internal.os.Memory;

/** Who has a role in a stream or a state tree, and whether they are still there. Thread-safe. */
public final class Presence {
    private final SharedFile shared;
    private final long word;
    private final long pid;
    private final int role;

    public Presence(MappedFile file, long offset, int role) {
        shared = file.shared();
        word = file.address(offset + PresenceLayout.WORD_OFFSET);
        pid = file.address(offset + PresenceLayout.PID_OFFSET);
        this.role = role;
    }

    /** Under the role's claim. */
    public void enter() {
        Memory.putLong(pid, ProcessHandle.current().pid());
        shared.declareAlive(role);
        Memory.putLongRelease(word, PresenceLayout.opened(Memory.getLong(word)));
    }

    /** Under the role's claim. */
    public void leave() {
        Memory.putLongRelease(
                word, PresenceLayout.closed(Memory.getLong(word))); // pairs with recorded: all before is visible
    }

    public long pid() {
        return Memory.getLongAcquire(pid);
    }

    /** The state as stored, which goes on saying "live" after a death. */
    public ProcessState recorded() {
        long value = Memory.getLongAcquire(word);
        if (PresenceLayout.isOpen(value)) {
            return ProcessState.LIVE;
        }
        return value == 0 ? ProcessState.NONE : ProcessState.CLOSED;
    }

    /** The state, corrected by a probe of the lock. */
    public ProcessState probed() {
        long before = Memory.getLongAcquire(word);
        boolean dead = PresenceLayout.isOpen(before) && !shared.isAlive(role) && Memory.getLongAcquire(word) == before;
        return dead ? ProcessState.DEAD : recorded();
    }

    /** For one who was refused the role. */
    public String holder() {
        return probed() == ProcessState.LIVE ? "process " + pid() : "a process that is just starting or ending";
    }
}
