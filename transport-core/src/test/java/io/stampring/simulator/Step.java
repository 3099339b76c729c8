package io.stampring.simulator;

import java.util.List;

/**
 * One thing that a process does, and what befalls it meanwhile. Any list of steps is a valid program: a process that is
 * told to act while it is down starts instead.
 *
 * @param subscriber which process, for the actions that have a choice
 * @param seed decides the arguments of the calls
 * @param killAtStore the process is killed in place of this store, counted from 1; 0 for never
 * @param pauseAtAccess before this load or store it stands still while the others do {@code meanwhile}; 0 for never
 */
record Step(Action action, int subscriber, long seed, int killAtStore, int pauseAtAccess, List<Step> meanwhile) {
    enum Action {
        OFFER,
        OFFER_ONE,
        OFFER_BATCH,
        CLAIM,
        OFFER_GAP,
        COMMIT,
        AWAIT_SUBSCRIBERS,
        CLOSE_PUBLISHER,
        KILL_PUBLISHER,
        POLL,
        POLL_SET,
        AWAIT,
        ACKNOWLEDGE,
        SKIP,
        CLOSE,
        KILL,
        FORGET,
        POLL_STATE,
        END_STATE,
        WRITE_JOURNAL,
        END_JOURNAL_WRITER,
        POLL_JOURNAL,
        END_JOURNAL_SUBSCRIBER,
        LET_TIME_PASS,
        CHECK_PROGRESS,
        // Only in a RestartProgram:
        CREATE_RING,
        DELETE_RING,
        ROLL,
        REBOOT,
        PLANNED_REBOOT,
        FILL_DISK,
        FREE_DISK,
        FAIL_WRITE,
        FAIL_SYNC,
        WRITE_BACK,
        STEP_CLOCK,
        OFFER_ABSURD_TIME,
        REMOVE_SEGMENT,
        REMOVE_INDEX,
        REMOVE_LOCK,
        LINK_SEGMENT,
        UNPLUG_ARCHIVE,
        GZIP_SEGMENT,
        SECOND_WRITER,
        WRONG_RING
    }

    Step withoutKill() {
        return new Step(action, subscriber, seed, 0, pauseAtAccess, meanwhile);
    }

    Step with(List<Step> others) {
        return new Step(action, subscriber, seed, killAtStore, others.isEmpty() ? 0 : pauseAtAccess, others);
    }
}
