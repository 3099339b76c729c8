/*
 * Lossless subscribers joining, leaving and dying, all in one row, against the publisher's gate.
 * Registration, SubscriberTable and Gate. The slots are reduced to "which messages are destroyed".
 *
 * scenario join      SUBSCRIBERS=1
 * scenario wait-for  SUBSCRIBERS=1 WAIT_FOR
 * scenario death     SUBSCRIBERS=1 KILL
 * scenario reuse     SUBSCRIBERS=2 KILL
 *
 * mutant NO_JOIN_FENCE        join      lossless
 * mutant NO_SCAN_FENCE        join      lossless
 * mutant LIMIT_BEYOND_A_LAP   join      lossless
 * mutant JOINING_COUNTS       wait-for  awaited
 * mutant REAP_WITHOUT_LOCK    reuse     lossless
 * mutant NO_GENERATION        reuse     lossless
 * mutant NEVER_PROBE          death     progress
 */
byte lossless = 1; /* no message from a subscriber's join point on is destroyed before it has finished with it */
byte awaited = 2;  /* a subscriber that the publisher waited for starts at the first message */

#define SLOTS    2
#define MESSAGES 5

#define CURSOR   0 /* holds the cursor plus one */
#define WORD     1
#define POSITION 2
#define WORDS    3
#define WRITERS  (SUBSCRIBERS + 1)
#define me       _pid
#include "memory.pml"

#define FREE    0
#define JOINING 1
#define ACTIVE  2
#define state(word) ((word) % 4)
#define freed(word) ((word) - state(word))

#ifdef NO_GENERATION
#define NEXT_GENERATION 0
#else
#define NEXT_GENERATION 4
#endif
#ifdef LIMIT_BEYOND_A_LAP
#define HIGHEST_GATE MESSAGES
#else
#define HIGHEST_GATE next
#endif

bit claimed, alive; /* the row's two locks */
byte destroyed;     /* messages below it are gone */
bit killed;
byte done;

inline scan() {
#ifndef NO_SCAN_FENCE
    full_fence();
#else
    drain_some();
#endif
    word = mem[WORD];
    lowest_position = mem[POSITION];
    atomic { lowest_position = (state(word) != FREE && word != dead -> min(lowest_position, HIGHEST_GATE) : HIGHEST_GATE); word = 0 }
}

/* Gate.reapDeadSubscribers and SubscriberTable.reap. */
inline probe() {
    full_fence();
    word = mem[WORD];
    if
    :: state(word) != FREE && !alive ->
        if
        :: atomic { mem[WORD] == word; dead = word };
            if
#ifdef REAP_WITHOUT_LOCK
            :: mem[WORD] = freed(word)
#else
            :: atomic { !claimed; claimed = 1 }; word = mem[WORD]; mem[WORD] = freed(word); claimed = 0
            :: else
#endif
            fi
        :: else
        fi
    :: else
    fi;
    word = 0
}

active proctype publisher() {
    byte next, lowest_position, word, dead;
#if defined(JOINING_COUNTS)
    state(mem[WORD]) != FREE && alive;
#elif defined(WAIT_FOR)
    state(mem[WORD]) == ACTIVE && alive;
#endif
    do
    :: next < MESSAGES && next - SLOTS < lowest_position ->
        destroyed = max(0, next + 1 - SLOTS);
        atomic { next++; store(CURSOR, next, RELEASE) };
        drain_some()
    :: next < MESSAGES && next - SLOTS >= lowest_position ->
        scan();
        if
#ifndef NEVER_PROBE
        :: next - SLOTS >= lowest_position -> probe()
#endif
        :: else
        fi
    :: else -> break
    od;
    full_fence();
    done++
}

#ifdef KILL
#define is_first (me == 1) /* the one that may leave early, or be killed */
#else
#define is_first 0
#endif

active [SUBSCRIBERS] proctype subscriber() {
    byte word, position, join_point;
    bit holder;
    {
        atomic { !claimed; claimed = 1; holder = 1 };
        word = freed(mem[WORD]) + NEXT_GENERATION;
        store(WORD, word, RELEASE);
        full_fence(); /* taking a lock is a system call */
        alive = 1;
        position = mem[CURSOR];
        store(POSITION, position, PLAIN);
        store(WORD, word + JOINING, RELEASE);
#ifndef NO_JOIN_FENCE
        full_fence();
#else
        drain_some();
#endif
        join_point = mem[CURSOR];
        position = mem[CURSOR];
        store(POSITION, position, PLAIN);
        store(WORD, word + ACTIVE, RELEASE);
#ifdef WAIT_FOR
        require(awaited, position == 0);
#endif
        do
        :: full_fence();
           if
           :: atomic {
                  position < mem[CURSOR];
                  require(lossless, position < join_point || position >= destroyed);
                  position++
              };
              store(POSITION, position, RELEASE)
           :: position == MESSAGES || is_first -> break
           fi
        od;
        store(WORD, word, RELEASE)
    } unless { killed && is_first };
    full_fence();
    atomic {
        claimed = claimed && !holder; alive = alive && !holder;
        word = 0; position = 0; join_point = 0; holder = 0
    };
    done++
}

#ifdef KILL
active proctype killer() {
    killed = 1 /* perhaps after it has left, which is no kill at all */
}
#endif

ltl progress { <> (done == SUBSCRIBERS + 1) }
