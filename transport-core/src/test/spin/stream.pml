/*
 * One direction of a stream: Direction, Outbound and Inbound over doorbell.pml. The other direction shares no word
 * with it. Either side may stop to wait for the other at any point, so that a later wake-up cannot hide a lost one.
 *
 * scenario wrap   BYTES=3
 * scenario kill   BYTES=2 KILL
 * scenario awake  BYTES=3 AWAKE
 *
 * mutant NO_RELEASE_ON_PRODUCED  wrap   prefix
 * mutant NO_ACQUIRE_ON_PRODUCED  wrap   prefix
 * mutant NO_RELEASE_ON_CONSUMED  wrap   prefix
 * mutant NO_RELEASE_ON_SHUT      awake  delivered
 * mutant NO_LAST_CHECK_AT_CLOSE  wrap   delivered
 * mutant READER_SKIPS_RECHECK    wrap   progress
 * mutant WRITER_SKIPS_RECHECK    wrap   progress
 * mutant READER_NEVER_RINGS      wrap   progress
 */
byte prefix = 1;    /* what is received is a prefix of what was sent */
byte delivered = 2; /* every write that completed is read before the end, or the death, is reported */

#define SIZE 2

#define BYTE(n)   ((n) % SIZE)
#define PRODUCED  2
#define CONSUMED  3
#define SHUT      4
#define DATA_BELL 5
#define ROOM_BELL 8
#define WORDS     11
#define WRITERS   2
#define me        _pid
#include "memory.pml"
#include "doorbell.pml"

#ifdef NO_RELEASE_ON_PRODUCED
#define PRODUCED_ORDER PLAIN
#else
#define PRODUCED_ORDER RELEASE
#endif
#ifdef NO_RELEASE_ON_SHUT
#define SHUT_ORDER PLAIN
#else
#define SHUT_ORDER RELEASE
#endif
#ifdef NO_LAST_CHECK_AT_CLOSE
#define STATE_FIRST 0
#else
#define STATE_FIRST 1
#endif

byte completed, received;
bit killed, dead, done;

#ifdef AWAKE
/* Both sides spin and neither sleeps. So no flag is ever up, and a ring has no fence. */
#define ring(bell)                    drain_some()
#define announce(bell, generation)    full_fence() /* a wait */
#define sleep(bell, generation, mode) mode = 0
#else
/*
 * wake.pml covers the doorbell's changes of mode. Here both doorbells stay fenced, in which no sleep has a timeout,
 * and a ring is one step: with a fence before it, that hides no order of events.
 */
inline ring(bell) {
    full_fence();
    atomic {
        mem[GENERATION(bell)] = mem[GENERATION(bell)] + mem[FLAG(bell)];
        asleep = asleep & ~(mem[FLAG(bell)] << bell);
        mem[FLAG(bell)] = 0
    }
}
#endif

active proctype writer() {
    byte count, limit, generation, mode;
    {
        do
        :: count < BYTES && count < limit ->
            store(BYTE(count), count + 1, PLAIN);
            count++;
            if
            :: count < BYTES && count < limit /* a write of two bytes */
            :: atomic { store(PRODUCED, count, PRODUCED_ORDER); completed = count };
               ring(DATA_BELL);
               if
               :: B.count == 0 && received == count
               :: skip
               fi
            fi
        :: count < BYTES && count == limit ->
            limit = mem[CONSUMED] + SIZE;
            if
            :: count == limit ->
                announce(ROOM_BELL, generation);
#ifndef WRITER_SKIPS_RECHECK
                limit = mem[CONSUMED] + SIZE;
#endif
                if
                :: count == limit -> mode = FENCED; sleep(ROOM_BELL, generation, mode)
                :: else -> generation = 0
                fi
            :: else
            fi
        :: count == BYTES -> break
        od;
        store(SHUT, 1, SHUT_ORDER);
        ring(DATA_BELL)
    } unless { killed };
    full_fence();
    /* Nobody rings for a death: it is the bound on sleeps that lets the reader probe. */
    atomic { dead = killed; asleep = (killed -> 0 : asleep) }
}

active proctype reader() {
    byte limit, generation, mode, value;
    bit ended;
    do
    :: received < limit ->
#if defined(NO_RELEASE_ON_CONSUMED)
        mem[CONSUMED] = received + 1;
#endif
#ifndef NO_ACQUIRE_ON_PRODUCED
        value = mem[BYTE(received)];
#endif
        atomic { require(prefix, value == received + 1); value = 0; received++ };
        store(CONSUMED, received, RELEASE);
#ifndef READER_NEVER_RINGS
        ring(ROOM_BELL)
#else
        full_fence()
#endif
    :: received == limit ->
#ifdef NO_ACQUIRE_ON_PRODUCED
        value = mem[BYTE(received)];
#endif
        limit = mem[PRODUCED];
        if
        :: received == limit ->
            announce(DATA_BELL, generation);
            either_order(STATE_FIRST, ended = mem[SHUT] || dead, limit = mem[PRODUCED]);
#ifdef READER_SKIPS_RECHECK
            limit = (ended -> limit : received);
#endif
            if
            :: atomic { received < limit; generation = 0; ended = 0 }
            :: received == limit && ended -> break
            :: else -> mode = FENCED; sleep(DATA_BELL, generation, mode)
            fi
        :: else
        fi
    od;
    atomic { require(delivered, received == completed); done = 1 }
}

/* A kill, or a spurious wake-up of both sides. Progress cannot lean on it. */
active proctype fate() {
#ifdef KILL
    killed = 1;
    do
    :: atomic { dead && asleep != 0; asleep = 0 }
    od
#else
    if
    :: asleep = 0
    :: skip
    fi
#endif
}

ltl progress { <> done }
