/*
 * The slots: the seqlock, laps, spill, aborts, declared gaps, and a publisher that is killed and succeeded.
 * Seqlock, RingWriter, SpillArea and RingReader. With EARLY, a lossless reader joins at any step and starts earlier.
 *
 * scenario laps      READERS=2 MESSAGES=3
 * scenario two-laps  MESSAGES=6
 * scenario spill     SPILL ABORTS MESSAGES=3
 * scenario refill    SPILL MESSAGES=4
 * scenario gaps      GAPS ABORTS MESSAGES=4
 * scenario takeover  KILL SPILL MESSAGES=3
 * scenario half-gap  KILL GAPS MESSAGES=3
 * scenario lossless  LOSSLESS SPILL GAPS MESSAGES=4
 * scenario early     LOSSLESS EARLY SPILL MESSAGES=5
 * scenario early-gap LOSSLESS EARLY GAPS MESSAGES=4
 *
 * mutant NO_SECOND_STAMP_CHECK     two-laps  intact
 * mutant NO_ACQUIRE_FENCE          two-laps  intact
 * mutant NO_ACQUIRE_ON_STAMP       two-laps  intact
 * mutant NO_STORE_FENCE            two-laps  intact
 * mutant NO_RELEASE_ON_EVEN_STAMP  two-laps  intact
 * mutant NO_RELEASE_ON_ODD_STAMP   spill     sound
 * mutant NO_RELEASE_ON_CURSOR      two-laps  sound
 * mutant NO_ACQUIRE_ON_CURSOR      two-laps  sound
 * mutant NO_RELEASE_ON_GAP_END     gaps      needed
 * mutant NO_ACQUIRE_ON_GAP_END     gaps      needed
 * mutant NO_RELEASE_ON_POSITION    lossless  intact
 * mutant RETRY_ON_ANY_ODD_STAMP    takeover  progress
 * mutant NO_SPILL_INVALIDATION     spill     intact
 * mutant EVICTION_SKIPS_OWN_SLOT   refill    intact
 * mutant NO_FENCE_AFTER_EVICTION   refill    intact
 * mutant ABORT_RESTORES_STAMP      spill     intact
 * mutant NO_TOMBSTONES             gaps      sound
 * mutant SUCCESSOR_TRUSTS_CURSOR   takeover  intact
 * mutant SUCCESSOR_IGNORES_GAP     half-gap  intact
 * mutant SPILL_NOT_GATED           lossless  lossless
 * mutant GAP_NOT_GATED             lossless  lossless
 * mutant JUMP_AT_FIRST_LAP         two-laps  needed
 * mutant JUMP_TO_HEAD              two-laps  needed
 * mutant IN_PLACE_FROM_START       early     intact
 * mutant JOIN_POINT_BEFORE_ROW     early     lossless
 * mutant LAPPED_AS_IF_LOSSY        early     lossless
 * mutant LAP_NOT_STORED            early-gap progress
 */
byte intact = 1;   /* a delivered message is exactly the one first published under its sequence */
byte covered = 2;  /* each step moves a reader forward, from where it was, over sequences that exist */
byte needed = 3;   /* a lapped reader gives up only what is overwritten, about to be, or declared lost; and, if it is
                      lossy and has not read all that was published at its last lap, the older half of the rest */
byte lossless = 4; /* from its join point on, a lossless reader's only gaps are the declared ones */
byte sound = 5;    /* nobody takes a healthy ring for a damaged one */

#ifndef READERS
#define READERS 1
#endif
#define SLOTS 2

#define STAMP(n)   ((n) % SLOTS * 4)
#define FORM(n)    (STAMP(n) + 1)
#define INLINE(n)  (STAMP(n) + 2) /* two words; a tombstone keeps its gap's end in the second */
#define SPILL_AREA 8              /* two words: room for one payload */
#define CURSOR     10             /* holds the cursor plus one */
#define WATERMARK  11
#define GAP_FIRST  12
#define GAP_END    13
#define POSITION   14             /* the lossless reader's; join.pml has the rest of its row */
#define JOINED     15             /* its row's word */
#define WORDS      16
#define WRITERS    1
#define me         0
#include "memory.pml"

#define IS_INLINE    0
#define IS_SPILLED   1
#define IS_TOMBSTONE 2
#define PAYLOAD(n, form) (form == IS_SPILLED -> SPILL_AREA : INLINE(n))

#define writing(n)  (2 * (n) + 1)
#define complete(n) (2 * (n) + 2)

/* What really happened, for the properties alone. */
#define DECLARED 100
#define ABORTED  101
byte truth[MESSAGES + SLOTS + 1];
byte frontier;  /* sequences below it are complete or declared */
byte doomed;    /* messages below it have lost their slots or their bytes, or are about to */
bit killed, ended;
byte done;

/* ---- The publisher ---- */

#ifdef NO_RELEASE_ON_ODD_STAMP
#define ODD_STAMP_ORDER PLAIN
#else
#define ODD_STAMP_ORDER RELEASE
#endif
#ifdef NO_RELEASE_ON_EVEN_STAMP
#define EVEN_STAMP_ORDER PLAIN
#else
#define EVEN_STAMP_ORDER RELEASE
#endif
#ifdef NO_RELEASE_ON_CURSOR
#define CURSOR_ORDER PLAIN
#else
#define CURSOR_ORDER RELEASE
#endif
#ifdef NO_RELEASE_ON_GAP_END
#define GAP_END_ORDER PLAIN
#else
#define GAP_END_ORDER RELEASE
#endif

inline begin_write(n) {
    atomic {
        doomed = max(doomed, (n) + 1 - SLOTS);
        store(STAMP(n), writing(n), ODD_STAMP_ORDER);
#ifndef NO_STORE_FENCE
        store_store_fence()
#endif
    }
}

inline advance(end) {
    atomic { store(CURSOR, end, CURSOR_ORDER); next = end }
}

/* Gate.releases: waits until message n may be destroyed. */
#if defined(EARLY)
/* The gate is kept between scans, so the publisher may go on destroying messages after the reader has joined. */
#define await_release(n) \
    do \
    :: n < lowest_position -> break \
    :: else -> \
        full_fence(); \
        if \
        :: atomic { !mem[JOINED]; lowest_position = next } \
        :: atomic { mem[JOINED] && mem[POSITION] > n; lowest_position = min(mem[POSITION], next) } \
        fi \
    od
#elif defined(LOSSLESS)
#define await_release(n) \
    if \
    :: mem[POSITION] > n \
    :: else -> full_fence(); mem[POSITION] > n \
    fi
#else
#define await_release(n) skip
#endif

inline evict() {
    if
#ifndef NO_SPILL_INVALIDATION
    :: next > 0 && own(STAMP(next - 1)) == complete(next - 1) && own(FORM(next - 1)) == IS_SPILLED -> i = next - 1
#ifndef EVICTION_SKIPS_OWN_SLOT /* as if the odd stamp of next, which takes that slot, always came before the bytes */
    :: next > 1 && own(STAMP(next - 2)) == complete(next - 2) && own(FORM(next - 2)) == IS_SPILLED -> i = next - 2
#endif
#endif
    :: else -> i = next
    fi;
    if
    :: i < next ->
#ifndef SPILL_NOT_GATED
        await_release(i);
#endif
        atomic { doomed = max(doomed, i + 1); store(WATERMARK, i + 1, PLAIN) };
#ifdef NO_FENCE_AFTER_EVICTION
        store(STAMP(i), writing(i + SLOTS), ODD_STAMP_ORDER)
#else
        begin_write(i + SLOTS)
#endif
    :: else
    fi;
    i = 0
}

inline fill() {
    store(PAYLOAD(next, form), 10 * epoch + next + 1, PLAIN);
    store(PAYLOAD(next, form) + 1, 10 * epoch + next + 1, PLAIN)
}

inline publish() {
#ifdef EARLY
    if
    :: next >= limit -> await_release(next - SLOTS); limit = lowest_position + SLOTS
    :: else
    fi;
#else
    await_release(next - SLOTS);
#endif
    if
    :: form = IS_INLINE
#ifdef SPILL
    :: form = IS_SPILLED; evict()                     /* a claim stamps first */
    :: form = IS_SPILLED; evict(); fill(); filled = 1 /* an offer fills first, and cannot abort */
#endif
    fi;
    begin_write(next);
    if
#ifdef ABORTS
    :: !aborted && !filled ->
        aborted = 1;
        store(PAYLOAD(next, form), ABORTED, PLAIN);
#ifdef ABORT_RESTORES_STAMP
        store(STAMP(next), (next < SLOTS -> 0 : complete(next - SLOTS)), RELEASE)
#endif
#endif
    :: if
       :: filled -> filled = 0
       :: !filled -> fill() /* an else would also yield to the abort */
       fi;
       store(FORM(next), form, PLAIN);
       atomic {
           store(STAMP(next), complete(next), EVEN_STAMP_ORDER);
           truth[next] = (truth[next] == 0 -> 10 * epoch + next + 1 : truth[next]);
           frontier = max(frontier, next + 1)
       };
       advance(next + 1)
    fi;
    form = 0
}

inline write_tombstones() {
#ifndef NO_TOMBSTONES
    for (i : max(next, end - SLOTS) .. end - 1) {
        if
        :: own(STAMP(i)) != complete(i) ->
            begin_write(i);
            store(FORM(i), IS_TOMBSTONE, PLAIN);
            store(INLINE(i) + 1, end, PLAIN);
            store(STAMP(i), complete(i), EVEN_STAMP_ORDER)
        :: else
        fi
    }
#endif
    advance(end);
    atomic { i = 0; end = 0 }
}

inline declare_gap(length) {
    atomic { declared = 1; end = next + length };
#ifndef GAP_NOT_GATED
    await_release(next + min(length, SLOTS) - 1 - SLOTS);
#endif
    store(GAP_FIRST, next, PLAIN);
    atomic {
        store(GAP_END, end, GAP_END_ORDER);
        atomic {
            for (i : next .. end - 1) { truth[i] = DECLARED }
            frontier = end;
            doomed = max(doomed, end - SLOTS);
            i = 0
        }
    };
    write_tombstones()
}

#define published(c) (mem[STAMP(c)] == complete(c) -> c + 1 : c)

/* RingWriter.recover. Nobody else writes what it reads, so its loads are one step. */
inline recover() {
    atomic {
        next = mem[CURSOR];
        end = mem[GAP_END];
#ifdef SUCCESSOR_IGNORES_GAP
        end = 0;
#endif
        require(sound, end <= next || mem[GAP_FIRST] == next);
#ifndef SUCCESSOR_TRUSTS_CURSOR
        next = (end > next -> next : published(next));
#endif
#if !defined(SUCCESSOR_TRUSTS_CURSOR) && !defined(SUCCESSOR_IGNORES_GAP)
        for (i : max(next, SLOTS) - SLOTS .. next - 1) {
            require(sound, mem[STAMP(i)] >= complete(i) && mem[STAMP(i)] <= writing((end > next -> end : i) + SLOTS))
        }
#endif
        i = 0; form = 0; filled = 0
    };
    if
    :: end > next -> write_tombstones()
    :: else -> end = 0; advance(next)
    fi
}

active proctype publisher() {
    byte next, end, i, form, lowest_position, limit;
    bit epoch, aborted, declared, filled;
life:
    {
        do
        :: next < MESSAGES -> publish()
#ifdef GAPS
        :: next < MESSAGES && !declared -> declare_gap(1)
        :: next < MESSAGES && !declared -> declare_gap(SLOTS + 1)
#endif
        :: else -> break
        od
    } unless { killed && epoch == 0 };
    full_fence();
    if
    :: killed && epoch == 0 -> epoch = 1; recover(); goto life
    :: ended = 1 /* with or without a successor */
    fi
}

#ifdef KILL
active proctype killer() {
    killed = 1 /* perhaps after the publisher's end, which is no kill at all */
}
#endif

/* ---- The readers ---- */

#ifdef NO_ACQUIRE_ON_CURSOR
#define CURSOR_ACQUIRED 0
#else
#define CURSOR_ACQUIRED 1
#endif
#ifdef NO_ACQUIRE_ON_GAP_END
#define GAP_END_ACQUIRED 0
#else
#define GAP_END_ACQUIRED 1
#endif

inline move_to(n) {
    position = n;
    last_head = (position < last_head -> last_head : 0); /* what is behind can have no more effect */
    last_frontier = (position < last_frontier -> last_frontier : 0);
    stamp = 0; form = 0; a = 0; b = 0; head = 0; resume = 0
}

#ifdef LOSSLESS
#define store_position mem[POSITION] = position
#define may_give_up    doomed
#else
#define store_position skip
#define may_give_up    (is_lap && position < last_frontier -> doomed + (frontier - doomed) / 2 : doomed)
#endif

inline report_gap(is_lap) {
    atomic {
        require(covered, position < resume && resume <= frontier);
        for (a : position .. resume - 1) {
#ifdef LOSSLESS
            require(lossless, truth[a] == DECLARED || a < join_point);
#endif
            require(needed, truth[a] == DECLARED || a < may_give_up)
        }
#ifndef LOSSLESS
        last_frontier = (is_lap -> frontier : last_frontier);
#endif
        move_to(resume);
#ifdef LAP_NOT_STORED
        mem[POSITION] = (is_lap -> mem[POSITION] : position)
#else
        store_position
#endif
    }
}

#if defined(JUMP_AT_FIRST_LAP)
#define jumps 1
#elif defined(LOSSLESS) && !defined(LAPPED_AS_IF_LOSSY)
#define jumps 0
#else
#define jumps (position < last_head && last_head < head)
#endif
#ifdef JUMP_TO_HEAD
#define JUMP (head - resume)
#else
#define JUMP ((head - resume) / 2)
#endif

/* RingReader.lapped. a and b hold the declared gap. */
inline lapped() {
    atomic { stamp = mem[STAMP(position)]; form = 0; a = 0; b = 0 };
    resume = mem[WATERMARK];
#ifdef GAPS
    either_order(GAP_END_ACQUIRED, b = mem[GAP_END], a = mem[GAP_FIRST]);
#endif
    head = mem[CURSOR];
    atomic {
        head = max(published(head), b);
        require(sound, position < head && (stamp - 1) / 2 > position && (stamp - 1) / 2 < head + SLOTS);
        resume = min(max(resume, head - SLOTS), head);
        stamp = 0
    };
    atomic {
        resume = (resume < head && mem[STAMP(resume)] > complete(resume) -> resume + 1 : resume);
        resume = max(resume, position + 1);
        resume = (jumps -> resume + JUMP : resume);
        last_head = head;
#ifndef LAPPED_AS_IF_LOSSY
        resume = (position < join_point -> min(resume, join_point) : resume);
#endif
        resume = (resume >= a && resume < b -> b : resume);
        report_gap(1)
    }
}

/* RingFile.oldest, into position. */
inline find_oldest() {
    resume = mem[WATERMARK];
    a = mem[CURSOR];
    a = published(a);
    atomic { head = max(a, mem[GAP_END]); resume = min(max(resume, head - SLOTS), head) };
    atomic {
        resume = (resume < head && mem[STAMP(resume)] > complete(resume) -> resume + 1 : resume);
        resume = min(resume, a);
        move_to(resume)
    }
}

inline find_join_point() {
    a = mem[CURSOR];
    atomic { join_point = published(a); a = 0 }
}

/* Registration.join, from the oldest message or from message 0. join.pml has the order of its stores, and its fence. */
inline join() {
    if
    :: find_oldest(); form = 1
    :: skip
    fi;
#ifdef JOIN_POINT_BEFORE_ROW
    find_join_point();
#endif
    atomic { store_position; mem[JOINED] = 1 };
#ifndef JOIN_POINT_BEFORE_ROW
    find_join_point();
#endif
    if
    :: form == 1 -> find_oldest(); store_position
    :: else
    fi
}

inline copy_first()  { a = mem[PAYLOAD(position, form)] }
inline copy_second() { b = mem[PAYLOAD(position, form) + 1] }

inline copy_and_validate() {
    if
    :: form == IS_TOMBSTONE -> copy_second(); stamp = mem[STAMP(position)]
#if defined(LOSSLESS) && defined(NO_RELEASE_ON_POSITION)
    :: else -> copy_first(); mem[POSITION] = position + 1; copy_second()
#elif defined(EARLY) && !defined(IN_PLACE_FROM_START)
    :: else ->
        either_order(0, copy_first(), copy_second());
        stamp = (position < join_point -> mem[STAMP(position)] : stamp)
#elif defined(LOSSLESS) || defined(NO_SECOND_STAMP_CHECK)
    :: else -> either_order(0, copy_first(), copy_second())
#elif defined(NO_ACQUIRE_FENCE)
    :: else -> copy_first(); either_order(0, copy_second(), stamp = mem[STAMP(position)])
#elif defined(NO_ACQUIRE_ON_STAMP)
    :: else -> copy_second(); stamp = mem[STAMP(position)]
#else
    :: else -> either_order(0, copy_first(), copy_second()); stamp = mem[STAMP(position)]
#endif
    fi
}

active [READERS] proctype reader() {
    byte position, stamp, form, a, b, head, resume, last_head, join_point;
    byte last_frontier; /* at its last lap, for the properties alone */
#ifdef EARLY
    join();
#endif
    do
    :: atomic { ended && position >= published(mem[CURSOR]) && mem[STAMP(position)] < complete(position); done++ };
       break
    :: atomic { /* RingReader.read. A poll that finds nothing changes nothing, so it is a wait. */
           !(mem[STAMP(position)] < complete(position)
#ifdef RETRY_ON_ANY_ODD_STAMP
             || mem[STAMP(position)] % 2 == 1
#endif
           );
           stamp = mem[STAMP(position)]
       };
       if
       :: stamp > complete(position) -> lapped()
       :: else ->
           form = mem[FORM(position)];
           copy_and_validate();
           if
           :: stamp != complete(position) -> lapped()
           :: atomic {
                  stamp == complete(position) && form == IS_TOMBSTONE;
                  require(sound, position < b && b <= mem[GAP_END]);
                  resume = b; form = 0
              };
              report_gap(0)
           :: atomic {
                  stamp == complete(position) && form != IS_TOMBSTONE;
                  require(intact, a == truth[position] && b == truth[position]);
                  move_to(position + 1);
                  store_position
              }
           fi
       fi
#ifdef NO_ACQUIRE_ON_STAMP
    :: atomic { a != mem[INLINE(position)]; copy_first() } /* the first word is loaded ahead of the stamp */
#endif
    /* RingReader.checkNotStuck, whose alarm must never go off. */
    :: CURSOR_ACQUIRED && mem[CURSOR] > position && mem[STAMP(position)] < complete(position) -> require(sound, position < 0)
    :: !CURSOR_ACQUIRED && !ended && mem[STAMP(position)] < complete(position) -> require(sound, mem[CURSOR] <= position)
    od
}

ltl progress { <> (done == READERS) }
