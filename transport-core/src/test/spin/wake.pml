/*
 * Sleeping, waking and closing: MessageWait and Publisher over doorbell.pml. The slots are reduced to a count of messages.
 * The publisher may wait for its subscribers after any message, so that a later wake-up cannot hide a lost one.
 *
 * scenario one-sleeper  MESSAGES=4
 * scenario crowd        MESSAGES=3 CROWD
 * scenario takeover     MESSAGES=3 KILL
 *
 * mutant NO_RECHECK_AFTER_FLAG     one-sleeper  progress
 * mutant NO_SLEEPER_FENCE          one-sleeper  progress
 * mutant NO_NOTIFIER_FENCE         one-sleeper  progress
 * mutant SLEEP_WHILE_UNFENCED      one-sleeper  progress
 * mutant NO_LOOK_AFTER_UNFENCING   one-sleeper  progress
 * mutant NO_RELEASE_ON_GENERATION  one-sleeper  progress
 * mutant NO_ACQUIRE_ON_GENERATION  one-sleeper  progress
 * mutant NO_WAKE_AT_CLOSE          one-sleeper  progress
 * mutant NO_WAKE_AT_TAKEOVER       takeover     progress
 * mutant NO_LAST_CHECK_AT_CLOSE    one-sleeper  drained
 * mutant NO_RELEASE_ON_STATUS      one-sleeper  drained
 */
byte drained = 1; /* what was published before a close is read before the end is reported */

#define PUBLISHED 0
#define CLOSED    1
#define BELL      2
#define WORDS     5
#define WRITERS   2
#define me        _pid
#include "memory.pml"
#include "doorbell.pml"

#ifdef NO_RELEASE_ON_STATUS
#define STATUS_ORDER PLAIN
#else
#define STATUS_ORDER RELEASE
#endif

byte position;
bit killed;
bit done;

active proctype publisher() {
    byte left;
    bit epoch;
life:
    {
        do
        :: own(PUBLISHED) < MESSAGES ->
            store(PUBLISHED, own(PUBLISHED) + 1, RELEASE);
            signal(BELL, left);
            if
            :: full_fence(); position == mem[PUBLISHED]
            :: skip
            fi
        :: else -> break
        od
    } unless { killed && epoch == 0 };
    if
    :: killed && epoch == 0 ->
        epoch = 1;
        full_fence();
#ifndef NO_WAKE_AT_TAKEOVER
        reset(BELL, left);
#else
        left = 0;
#endif
        goto life
    :: else
    fi;
    store(CLOSED, 1, STATUS_ORDER);
#ifndef NO_WAKE_AT_CLOSE
    reset(BELL, left);
#endif
    full_fence()
}

#ifdef NO_LAST_CHECK_AT_CLOSE
#define STATUS_FIRST 0 /* which is also what a load of the status without acquire allows */
#else
#define STATUS_FIRST 1
#endif

active proctype sleeper() {
    byte generation, mode;
    bit closed, ready;
    do
    :: atomic { position < mem[PUBLISHED]; position = mem[PUBLISHED] }
    :: else ->
        announce(BELL, generation);
        either_order(0, mode = mem[MODE(BELL)], {
            either_order(STATUS_FIRST, closed = mem[CLOSED], ready = position < mem[PUBLISHED])
        });
#ifdef NO_RECHECK_AFTER_FLAG
        ready = ready && closed;
#endif
        if
        :: atomic { ready; ready = 0; closed = 0; generation = 0; mode = 0 }
        :: !ready && closed -> break
        :: else -> sleep(BELL, generation, mode)
        fi
    od;
    atomic { require(drained, position == MESSAGES); generation = 0; mode = 0; done = 1 }
}

/*
 * A kill, a spurious wake-up, or other sleepers, whose only trace in shared memory is that they raise the flag. None of
 * them has to happen, so progress cannot lean on them.
 */
active proctype fate() {
    if
#ifdef KILL
    :: killed = 1
#elif defined(CROWD)
    :: mem[FLAG(BELL)] = 1
    :: mem[FLAG(BELL)] = 1; mem[FLAG(BELL)] = 1
#else
    :: asleep = 0
#endif
    :: skip
    fi
}

ltl progress { <> done }
