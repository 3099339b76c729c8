/*
 * A state tree: commits, pins and the reuse of blocks. StateFile, Reclaimer and LiveBlockScan. The tree is two leaves, and
 * a root is their two block numbers. A commit replaces the first leaf or both.
 *
 * scenario pins      COMMITS=3 BATCHES
 * scenario takeover  COMMITS=2 KILL_WRITER
 * scenario bad-day   COMMITS=4 HARM_READER BOTH_LEAVES
 *
 * mutant NO_PIN_FENCE             pins      whole
 * mutant NO_SCAN_FENCE            pins      whole
 * mutant NO_SECOND_VERSION_CHECK  pins      whole
 * mutant NO_RELEASE_ON_VERSION    pins      whole
 * mutant NO_RELEASE_ON_UNPIN      pins      whole
 * mutant NO_RECORD_FENCE          pins      whole
 * mutant COMMIT_IN_PLACE          pins      whole
 * mutant IGNORE_PINS              pins      unpinned
 * mutant RETIRE_SHARED_LEAF       pins      once
 * mutant SUCCESSOR_IGNORES_PINS   takeover  unpinned
 * mutant SUCCESSOR_LEAKS          takeover  once
 * mutant HOLD_ALL_SINCE_PIN       bad-day   bounded
 * mutant NEVER_REAP               bad-day   once
 */
byte whole = 1;    /* a snapshot holds all of one commit, and nothing of another */
byte unpinned = 2; /* no block is reused while a snapshot holds it */
byte once = 3;     /* every replaced block is freed, exactly once */
byte bounded = 4;  /* a stopped reader holds its own version and no more, so six blocks always do */

#define BLOCKS 6

#define VERSION   6
#define ROOT(v)   (7 + (v) % 2)
#define PIN       9 /* the version plus one */
#define PIN_ROOT  10
#define WORDS     11
#define WRITERS   2
#define me        _pid
#include "memory.pml"

#define first(root)  ((root) % 8)
#define second(root) ((root) / 8)
#define bits(root)   (1 << first(root) | 1 << second(root))

#ifdef NO_RELEASE_ON_VERSION
#define VERSION_ORDER PLAIN
#else
#define VERSION_ORDER RELEASE
#endif

/* A leaf holds the version that it was born in. */
byte second_leaf[COMMITS + 1]; /* what it must hold in each version */
byte in_snapshot;              /* the blocks that the reader is relying on */
bit started, writer_killed, reader_killed, reader_stopped, reader_gone, reader_done, done;
hidden byte b;

inline allocate(block) {
    atomic {
        require(bounded, taken != (1 << BLOCKS) - 1);
        for (b : 0 .. BLOCKS - 1) { block = ((taken >> (BLOCKS - 1 - b) & 1) == 0 -> BLOCKS - 1 - b : block) }
        require(unpinned, (in_snapshot >> block & 1) == 0);
        taken = taken | 1 << block
    }
}

inline retire(block) {
    require(once, retired[block] == 0 && (taken >> block & 1) == 1);
    retired[block] = version
}

inline read_pin() {
#ifndef NO_SCAN_FENCE
    full_fence();
#else
    drain_some();
#endif
#ifndef NEVER_REAP
    if
    :: atomic { reader_gone; mem[PIN] = 0 }
    :: !reader_gone
    fi;
#endif
    pin = mem[PIN]
}

#if defined(IGNORE_PINS)
#define is_held(block) 0
#elif defined(HOLD_ALL_SINCE_PIN)
#define is_held(block) (pin > 0 && pin - 1 < retired[block])
#else
#define is_held(block) (own(block) <= pin - 1 && pin - 1 < retired[block])
#endif

inline reclaim() {
    read_pin();
    atomic {
        for (b : 0 .. BLOCKS - 1) {
            if
            :: retired[b] > 0 && !is_held(b) -> retired[b] = 0; taken = taken & ~(1 << b)
            :: else
            fi
        }
#ifndef SUCCESSOR_LEAKS
        taken = (pin == inherited_pin -> taken : taken & ~inherited);
#endif
        inherited = (pin == inherited_pin -> inherited : 0);
        pin = 0
    }
}

inline commit() {
#ifdef COMMIT_IN_PLACE
    one = first(root);
#else
    allocate(one);
#endif
    store(one, version + 1, PLAIN);
    if
#ifndef BOTH_LEAVES
    :: two = second(root)
#endif
    :: allocate(two); store(two, version + 1, PLAIN)
    fi;
#ifndef NO_RECORD_FENCE
    store_store_fence();
#endif
    store(ROOT(version + 1), one + 8 * two, PLAIN);
    atomic {
        version++;
        second_leaf[version] = own(two);
        store(VERSION, version, VERSION_ORDER);
#ifndef COMMIT_IN_PLACE
        retire(first(root));
#endif
        if
#ifdef RETIRE_SHARED_LEAF
        :: retire(second(root))
#else
        :: two != second(root) -> retire(second(root))
        :: else
#endif
        fi;
        root = one + 8 * two; one = 0; two = 0
    }
}

active proctype writer() {
    byte version, root, one, two, pin, taken, inherited, inherited_pin, retired[BLOCKS];
    bit epoch;
    atomic { root = 8; mem[ROOT(0)] = root; taken = bits(root); started = 1 };
life:
    {
        do
        :: version < COMMITS -> commit(); reclaim()
#ifdef BATCHES
        :: version < COMMITS && (taken & 60) == 0 -> commit() /* reclaiming waits for a batch, while there is room */
#endif
        :: version == COMMITS -> break
        od
    } unless { writer_killed && epoch == 0 };
    if
    :: writer_killed && epoch == 0 ->
        epoch = 1;
        full_fence();
        atomic {
            for (b : 0 .. BLOCKS - 1) { retired[b] = 0 }
            version = mem[VERSION]; root = mem[ROOT(version)]; taken = bits(root); one = 0; two = 0
        };
        read_pin();
#ifndef SUCCESSOR_IGNORES_PINS
        atomic {
            inherited = (pin > 0 && pin - 1 < version -> bits(mem[PIN_ROOT]) & ~taken : 0);
            inherited_pin = pin; taken = taken | inherited; pin = 0
        };
#endif
        goto life
    :: else
    fi;
    full_fence();
    reader_done;
    reclaim();
    atomic { require(once, reader_stopped || taken == bits(root)); done = 1 }
}

active proctype reader() {
    byte version, root, value;
    started;
    {
        do
        :: version = mem[VERSION];
           root = mem[ROOT(version)];
           store(PIN_ROOT, root, PLAIN);
           store(PIN, version + 1, PLAIN);
#ifndef NO_PIN_FENCE
           full_fence();
#else
           drain_some();
#endif
           if
#ifdef NO_SECOND_VERSION_CHECK
           :: atomic { in_snapshot = bits(root) }; break
#else
           :: atomic { mem[VERSION] == version; in_snapshot = bits(root) }; break
           :: mem[VERSION] != version
#endif
           fi
        od;
        value = mem[first(root)];
#ifdef NO_RELEASE_ON_UNPIN
        mem[PIN] = 0;
#endif
        atomic {
            require(whole, value == version && mem[second(root)] == second_leaf[version]);
            in_snapshot = 0; value = 0; version = 0; root = 0
        };
        store(PIN, 0, RELEASE)
    } unless { reader_killed };
    full_fence();
    atomic { in_snapshot = (reader_stopped -> in_snapshot : 0); reader_gone = reader_killed && !reader_stopped; reader_done = 1 }
}

/* A stopped reader is one that never moves again, and keeps its lock. */
active proctype fate() {
#if defined(KILL_WRITER)
    writer_killed = 1
#elif defined(HARM_READER)
    if
    :: reader_killed = 1
    :: atomic { reader_killed = 1; reader_stopped = 1 }
    fi
#else
    skip
#endif
}

ltl progress { <> done }
