/*
 * Subscribers in stages, each of which follows the one before: ReadLoop, Acknowledgements, FinishedRuns, Upstreams and
 * Registration. The slots and the gate are reduced to counters. Stages are lossless unless a flag says otherwise:
 *
 *   KILLS, VICTIM  that stage is killed at any step, up to so many times; with DURABLE it resumes
 *   LATE           the last stage joins at any step, from message 0, after the upstream of this generation
 *   LOSSY          the last stage is lossy
 *   REUSE          the first stage leaves at any step, and a newcomer may take its row and start anywhere
 *
 * fairness none
 *
 * scenario runs        STAGES=2 MESSAGES=4
 * scenario lossy       STAGES=2 MESSAGES=4 LOSSY
 * scenario two-runs    STAGES=2 MESSAGES=6 RUNS=2 SKIPPED=42
 * scenario chain       STAGES=3 MESSAGES=4 SKIPPED=10
 * scenario last-dies   STAGES=3 MESSAGES=4 SKIPPED=10 KILLS=1 VICTIM=2
 * scenario late        STAGES=2 MESSAGES=4 SKIPPED=10 PUBLISHED=0 LATE=1
 * scenario lapped      STAGES=2 MESSAGES=6 SKIPPED=0 PUBLISHED=2 JOIN_POINT=2 SLOTS=2 GAPS=1
 * scenario reuse       STAGES=2 MESSAGES=2 KILLS=1 VICTIM=0 REUSE
 * scenario newcomer    STAGES=2 MESSAGES=2 REUSE LATE=2
 * scenario resume      STAGES=2 MESSAGES=3 KILLS=1 VICTIM=0 DURABLE MANUAL=1
 * scenario middle      STAGES=3 MESSAGES=3 SKIPPED=2 KILLS=1 VICTIM=1 DURABLE MANUAL=2
 * scenario durable     STAGES=1 MESSAGES=5 KILLS=2 VICTIM=0 DURABLE PUBLISHED=0 SLOTS=2 GAPS=1
 * scenario manual      STAGES=1 MESSAGES=5 KILLS=1 VICTIM=0 DURABLE PUBLISHED=0 SLOTS=2 GAPS=2 MANUAL=1
 * scenario combined    STAGES=2 MESSAGES=4 KILLS=1 VICTIM=0 DURABLE PUBLISHED=0 SLOTS=2 GAPS=1 MANUAL=1
 *
 * mutant NO_RELEASE_ON_POSITION         runs      finished
 * mutant NO_ACQUIRE_ON_POSITION         runs      finished
 * mutant NO_RELEASE_ON_START            runs      needed
 * mutant NO_ACQUIRE_ON_START            runs      needed
 * mutant NO_RELEASE_ON_RUN_END          runs      finished
 * mutant NO_ACQUIRE_ON_RUN_END          runs      finished
 * mutant ONE_START_WORD                 runs      needed
 * mutant REPLACE_NEEDED_RUN             runs      needed
 * mutant GAP_NOT_TOLD                   chain     finished
 * mutant DEAD_FOLLOWER_COUNTS           last-dies progress
 * mutant NO_JOIN_FENCE                  late      needed
 * mutant LAP_NOT_TOLD                   lapped    finished
 * mutant NO_TAKE_FENCE                  reuse     finished
 * mutant WORD_BEFORE_FIELDS             reuse     finished
 * mutant NO_RELEASE_ON_FREE             reuse     drained
 * mutant LOOK_BEFORE_END                reuse     drained
 * mutant NO_RELEASE_ON_ACTIVE           newcomer  finished
 * mutant NO_RELEASE_ON_RUNS_GENERATION  newcomer  finished
 * mutant NO_ACQUIRE_ON_RUNS_GENERATION  newcomer  finished
 * mutant RESUME_KEEPS_RUNS              resume    finished
 * mutant RESUME_KEEPS_START             resume    needed
 * mutant STORE_BEFORE_HANDLER           durable   kept
 * mutant RESUME_AT_JOIN_POINT           durable   once
 * mutant GAP_ACKNOWLEDGES_ALL           manual    kept
 * mutant GAP_NEVER_STORED               manual    progress
 * mutant ACKNOWLEDGEMENT_STOPS_AT_GAP   manual    progress
 */
byte finished = 1; /* a stage gets only messages that every stage before it has finished */
byte needed = 2;   /* from its join point on, a stage's only gaps are declared ones and what its upstream passed over */
byte drained = 3;  /* an upstream's end is reported only after all that it had stored, unless its row has a new owner */
byte kept = 4;     /* a durable stage resumes no later than its first unfinished message */
byte once = 5;     /* a message is not delivered again once the call that acknowledged it has returned */

#ifndef RUNS
#define RUNS 1 /* entries for earlier runs in a row */
#endif
#ifndef SKIPPED
#define SKIPPED 255 /* a bit for each message that the first stage may skip */
#endif
#ifndef MANUAL
#define MANUAL 0 /* a bit for each stage that acknowledges by hand */
#endif
#ifndef PUBLISHED
#define PUBLISHED MESSAGES /* at first */
#endif
#ifndef SLOTS
#define SLOTS MESSAGES
#endif
#ifndef JOIN_POINT
#define JOIN_POINT 0 /* of the stages that are there at first; all start at 0 */
#endif
#ifndef GAPS
#define GAPS 0 /* how many the publisher may declare */
#endif
#ifndef KILLS
#define KILLS 0
#define VICTIM STAGES
#endif

#define WORD(row)            ((row) * (5 + 2 * RUNS))
#define POSITION(row)        (WORD(row) + 1)
#define START(row)           (WORD(row) + 2)
#define LINK(row)            (WORD(row) + 3) /* the generation of the row before */
#define RUNS_GENERATION(row) (WORD(row) + 4)
#define FIRST(row, index)    (WORD(row) + 5 + 2 * (index))
#define END(row, index)      (FIRST(row, index) + 1)
#define WORDS                WORD(STAGES)
#define WRITERS              STAGES
#define me                   (_pid - 1)
#include "memory.pml"

#define FREE    0
#define JOINING 1
#define ACTIVE  2
#define word(generation, state) (4 * (generation) + (state))
#define state_of(word)          ((word) % 4)
#define generation_of(word)     ((word) / 4)

#define manual   (MANUAL >> me & 1)
#define followed (me < STAGES - 1) /* nobody reads the last stage's runs, so they are left out */

byte published = PUBLISHED;
byte gap_end[MESSAGES]; /* what a tombstone holds, and 0 for a message */
byte kills;
byte dead; /* a bit for each row whose lossless owner has died */
byte done;

/* What really happened, for the properties alone. Sets of sequences are bits. A row's second owner comes last. */
#define owner(row, generation) ((generation) == 1 -> (row) : STAGES)
#define self                   owner(me, generation)
#define upstream               owner(me - 1, link)
#define below(n)               ((1 << (n)) - 1)
byte declared;
byte passed[STAGES + 1];       /* skipped, or reported as a gap */
byte finished_to[STAGES + 1];  /* below it, what was not passed is finished */
byte promised;                 /* the victim has acknowledged this far, in calls that have returned */
#define unfinished(who, n) (below(n) & ~below(finished_to[who]) & ~passed[who])
#define has_finished(who)  (position < finished_to[who] && !(passed[who] >> position & 1))

/* A kill matters only by the stores that come before it. */
#if KILLS > 0
#define may_die \
    if \
    :: me == VICTIM && generation == 1 && kills < KILLS -> goto killed \
    :: skip \
    fi
#else
#define may_die skip
#endif

/* ---- The publisher. ring.pml and join.pml have the rest of it. ---- */

#define lets_go(row, n) \
    ((row) >= STAGES || state_of(mem[WORD(row)]) == FREE || dead >> (row) & 1 || mem[POSITION(row)] > (n))
#define releases(n) ((n) < JOIN_POINT || lets_go(0, n) && lets_go(1, n) && lets_go(2, n))

/* It chooses its next call before it waits, so that progress cannot lean on a call that needs less room. */
inline choose_call() {
    if
    :: gap = 0
    :: gaps < GAPS && published < MESSAGES -> gaps++; gap = 1
    :: gaps < GAPS && published < MESSAGES -> gaps++; gap = SLOTS + 1
    fi
}

proctype publisher() {
    byte gaps, gap, i;
    atomic { choose_call() };
    do
    :: atomic {
           published < MESSAGES && releases(published + min(max(gap, 1), SLOTS) - 1 - SLOTS);
           for (i : published .. min(published + gap, MESSAGES) - 1) {
               gap_end[i] = min(published + gap, MESSAGES);
               declared = declared | 1 << i
           }
           published = max(i, published + 1);
           i = 0;
           choose_call()
       }
    :: published == MESSAGES -> break
    od
}

/* ---- Acknowledgements ---- */

#ifdef NO_RELEASE_ON_POSITION
#define POSITION_ORDER PLAIN
#else
#define POSITION_ORDER RELEASE
#endif

inline store_position() {
    if
    :: a > stored ->
        may_die;
        stored = a;
        store(POSITION(me), stored, POSITION_ORDER);
        if
        :: !followed -> full_fence() /* to the others, a late store is the same as a late acknowledgement */
        :: else
        fi
    :: else
    fi;
    a = 0;
    queued = queued & ~below(stored)
}

/* Moves a past the lost or skipped sequences that come next. `queued` has a bit for each that is not stored yet. */
inline pass_queued() {
    d_step {
        do
        :: queued >> a & 1 -> a++
        :: else -> break
        od;
        skip
    }
}

/* Acknowledgements.acknowledgeUpTo a, from a call that then returns. */
inline acknowledge() {
    b = a;
#ifndef ACKNOWLEDGEMENT_STOPS_AT_GAP
    pass_queued();
#endif
    store_position();
    promised = (me == VICTIM -> max(promised, b) : promised);
    b = 0
}

/* The position has moved from a, over a gap or a skip. */
inline on_passed() {
    atomic {
#ifndef GAP_NEVER_STORED
        queued = queued | (below(position) & ~below(a));
#endif
#ifdef GAP_ACKNOWLEDGES_ALL
        a = position;
#else
        a = (manual -> stored : position);
#endif
        pass_queued();
        store_position()
    }
}

/* A poll returns, or the user acknowledges. The user does so only while a message is unacknowledged. */
#define may_acknowledge (manual -> unfinished(self, position) != 0 : stored < position)
inline acknowledge_some() {
    atomic {
        may_acknowledge;
        a = position;
        do
        :: manual && a > finished_to[self] + 1 -> a--
        :: break
        od;
        finished_to[self] = (manual -> a : finished_to[self]);
        acknowledge()
    }
}

/* ---- FinishedRuns, for the owner ---- */

#ifdef NO_RELEASE_ON_START
#define START_ORDER PLAIN
#else
#define START_ORDER RELEASE
#endif
#ifdef NO_RELEASE_ON_RUN_END
#define RUN_END_ORDER PLAIN
#else
#define RUN_END_ORDER RELEASE
#endif
#ifdef NO_RELEASE_ON_RUNS_GENERATION
#define RUNS_GENERATION_ORDER PLAIN
#else
#define RUNS_GENERATION_ORDER RELEASE
#endif

inline raise_start() {
    if
    :: followed && target > own(START(me)) -> may_die; store(START(me), target, START_ORDER)
    :: else
    fi
}

/* Chooses index. Leaves in needed_to the end of the run that would be lost, or 0. */
inline next_entry() {
    d_step {
        start = own(START(me));
        for (i : 0 .. RUNS - 1) {
            a = own(FIRST(me, i));
            end = own(END(me, i));
            if
            :: a >= end || a == start -> index = i; needed_to = 0; break
            :: else -> index = (i == 0 || end < needed_to -> i : index); needed_to = (index == i -> end : needed_to)
            fi
        }
        i = 0; a = 0; end = 0
    }
}

#ifdef DEAD_FOLLOWER_COUNTS
#define lets_run_go (mem[POSITION(me + 1)] >= needed_to)
#else
#define lets_run_go (mem[POSITION(me + 1)] >= needed_to || dead >> (me + 1) & 1)
#endif

#ifdef ONE_START_WORD
#define ends_a_run 0
#else
#define ends_a_run (followed && position > own(START(me)))
#endif

/* Registration.trySkip, from position to target. If it refuses, it clears target and keeps needed_to. */
inline try_skip() {
    if
    :: atomic { ends_a_run; next_entry() };
       if
#ifndef REPLACE_NEEDED_RUN
       :: needed_to > 0 -> /* isNeeded */
          full_fence();
          needed_to = (state_of(mem[WORD(me + 1)]) != FREE -> needed_to : 0);
          needed_to = (mem[LINK(me + 1)] == generation -> needed_to : 0);
          needed_to = (lets_run_go -> 0 : needed_to)
#endif
       :: else -> needed_to = 0
       fi;
       if
       :: atomic { needed_to == 0; may_die; store(FIRST(me, index), start, PLAIN); start = 0 };
          atomic { may_die; store(END(me, index), position, RUN_END_ORDER); index = 0 };
          atomic { raise_start() }
       :: atomic { needed_to > 0; target = 0; start = 0; index = 0 }
       fi
    :: atomic { !ends_a_run; raise_start() }
    fi
}

inline resume_at() {
    b = (own(RUNS_GENERATION(me)) == generation -> position : 0);
#ifndef RESUME_KEEPS_RUNS
    do
    :: atomic { index < RUNS && own(END(me, index)) > b; may_die; store(END(me, index), b, PLAIN); index++ }
    :: atomic { index < RUNS && own(END(me, index)) <= b; index++ }
    :: index == RUNS -> break
    od;
#endif
    atomic { index = 0; b = 0; may_die; store(RUNS_GENERATION(me), generation, RUNS_GENERATION_ORDER) };
    atomic {
        if
#ifndef RESUME_KEEPS_START
        :: own(START(me)) > position -> may_die; store(START(me), position, RELEASE)
#endif
        :: else
        fi
    }
}

/* ---- Upstreams, and FinishedRuns for the follower ---- */

#define load_position target = mem[POSITION(me - 1)]
#define load_start    start = mem[START(me - 1)]
#define load_end      end = mem[END(me - 1, index)]
#define load_first    a = mem[FIRST(me - 1, index)]
#define load_word     i = mem[WORD(me - 1)]
#define are_its_runs  (mem[RUNS_GENERATION(me - 1)] == link)

/* Leaves in b the end of the run that holds position or, in a gap, the first of the next run. */
inline take_run() {
    b = (in_gap -> (position < a && a < end -> min(b, a) : b) : (a <= position -> max(b, end) : b));
    a = 0; end = 0; index++
}

inline each_run() {
    do
#if defined(NO_ACQUIRE_ON_RUN_END)
    :: index < RUNS && are_its_runs -> load_first; d_step { load_end; take_run() }
#elif defined(NO_ACQUIRE_ON_RUNS_GENERATION)
    :: d_step { index < RUNS; load_end }; d_step { end = (are_its_runs -> end : 0); load_first; take_run() }
#elif defined(REUSE)
    :: index < RUNS && are_its_runs -> load_end; d_step { load_first; take_run() }
#else
    :: d_step { index < RUNS && are_its_runs /* which never changes */; load_end }; d_step { load_first; take_run() }
#endif
    :: d_step { index == RUNS || !are_its_runs; index = 0 }; break
    od
}

/* Upstreams.refresh. A store of our own that leaves in the middle of it could as well have left before. */
inline look(when) {
#if defined(NO_ACQUIRE_ON_POSITION)
    d_step { when; load_start }; load_position;
#elif defined(NO_ACQUIRE_ON_START)
    d_step { when; load_position; b = position }; each_run(); load_start;
#elif defined(WORD_BEFORE_FIELDS)
    d_step { when; load_word }; load_position; load_start;
#else
    d_step { when; load_position }; load_start;
#endif
    if
    :: position < min(start, target) ->
#ifndef NO_ACQUIRE_ON_START
        b = position;
        each_run();
#endif
        if
        :: b == position -> in_gap = 1; b = start; start = 0; each_run()
        :: else
        fi;
        target = min(target, b)
    :: else
    fi;
    atomic {
#ifndef WORD_BEFORE_FIELDS
        load_word;
#endif
        if
        :: generation_of(i) == link -> up_to = (target > position -> target : 0); passed_over = in_gap
        :: else
        fi;
        i = 0; b = 0; start = 0; target = 0; in_gap = 0
    }
}

/* Upstreams.checkCanRelease. */
#define has_ended (mem[WORD(me - 1)] != word(link, ACTIVE) || dead >> (me - 1) & 1)
inline check_can_release(when) {
#ifdef LOOK_BEFORE_END
    look(when); has_ended;
#else
    when && has_ended; look(true);
#endif
    d_step {
        ended = up_to <= position;
        require(drained, !ended || position >= promised || generation_of(mem[WORD(me - 1)]) != link)
    }
}

/* ---- ReadLoop ---- */

inline move_to(n) {
    position = n;
    released = (released > position -> released : 0); /* what is behind can have no more effect */
    passed_over = passed_over && up_to > position;
    up_to = (up_to > position -> up_to : 0);
    if
    :: me > 0 && !followed -> /* no property asks about these sequences again */
        for (i : 0 .. STAGES) {
            passed[i] = passed[i] | below(min(stored, finished_to[i]))
        }
        i = 0
    :: else
    fi
}

/* Moves from position to target. */
inline pass(chosen) {
    d_step {
        a = below(target) & ~below(position);
        require(needed, chosen || (a & ~below(join_point) & ~declared & ~(me > 0 -> passed[upstream] : 0)) == 0);
        passed[self] = passed[self] | a;
        a = position;
        move_to(target);
        target = 0
    };
    on_passed()
}

#define is_lapped (position < published - SLOTS)
inline read(when) {
    if
    :: atomic {
           when && is_lapped;
           target = published - SLOTS;
           do
           :: target < join_point -> target++ /* as after an eviction, which leaves older inline messages readable */
           :: break
           od;
           target = max(target, gap_end[target])
       };
#ifndef LAP_NOT_TOLD
       atomic { raise_start() };
#endif
       pass(0)
    :: atomic { when && !is_lapped && gap_end[position] > 0; target = gap_end[position]; pass(0) }
    :: atomic {
           when && !is_lapped && gap_end[position] == 0;
#ifdef STORE_BEFORE_HANDLER
           a = position + 1; store_position(); may_die;
#endif
           d_step {
               require(finished, (me < 1 || has_finished(upstream)) && (me < 2 || has_finished(0)));
               require(once, me != VICTIM || generation > 1 || position >= promised);
               finished_to[self] = (manual -> finished_to[self] : position + 1);
               move_to(position + 1)
           }
       }
    fi
}

/* The poll returns with nothing. The user acknowledges before waiting, as the documentation asks. */
inline idle() {
    do
    :: acknowledge_some()
    :: !may_acknowledge -> break
    od;
    full_fence()
}

inline ask_upstreams(when) {
    look(when);
    if
    :: !passed_over && up_to > position -> released = up_to
    :: d_step { passed_over && up_to > position; target = min(up_to, published) };
#ifndef GAP_NOT_TOLD
       try_skip();
#endif
       if
       :: atomic { target > 0; pass(0) }
       :: target == 0 -> idle(); atomic { lets_run_go; needed_to = 0 }
       fi
    :: up_to <= position
    fi
}

/* ---- Registration ---- */

#ifdef NO_RELEASE_ON_ACTIVE
#define ACTIVE_ORDER PLAIN
#else
#define ACTIVE_ORDER RELEASE
#endif
#ifdef NO_RELEASE_ON_FREE
#define FREE_ORDER PLAIN
#else
#define FREE_ORDER RELEASE
#endif

/* Takes a free row, to start at position. */
inline join() {
    atomic {
        generation = generation_of(mem[WORD(me)]) + 1;
        passed[self] = below(position);
        store(WORD(me), word(generation, FREE), RELEASE);
#ifndef NO_TAKE_FENCE
        store_store_fence()
#endif
    };
    store(POSITION(me), position, PLAIN);
    store(LINK(me), link, PLAIN);
    store(WORD(me), word(generation, JOINING), RELEASE);
#ifndef NO_JOIN_FENCE
    full_fence();
#else
    drain_some();
#endif
    join_point = published;
    store(START(me), position, PLAIN);
    atomic { store(WORD(me), word(generation, ACTIVE), ACTIVE_ORDER); stored = position }
}

#ifdef REUSE
#define may_leave (me == 0 && generation == 1)
#else
#define may_leave 0
#endif

inline leave() {
    atomic { may_leave; a = (manual -> stored : position); store_position(); promised = stored };
    atomic { may_die; store(WORD(me), word(generation, FREE), FREE_ORDER) }
}

inline forget_all() {
    position = 0; stored = 0; queued = 0; released = 0; up_to = 0; passed_over = 0;
    target = 0; start = 0; end = 0; index = 0; a = 0; b = 0; i = 0; in_gap = 0; needed_to = 0
}

/* The last follower polls one message at a time. A longer batch would only hold the others back for longer. */
#define is_ready (position < published && !ended && (me == 0 || followed || stored == position))
#define may_read (me == 0 || position < released)
#define may_skip (me == 0 && SKIPPED >> position & 1 && (manual || stored == position))
#define has_news (mem[POSITION(me - 1)] > position && generation_of(mem[WORD(me - 1)]) == link)

proctype stage() {
    byte generation = 1, link = (me > 0), join_point = JOIN_POINT;
    byte position, stored, queued, released, up_to;
    byte target, start, end, index, needed_to, a, b, i; /* 0 unless in use, which saves states */
    bit passed_over, in_gap, ended;
#ifdef LOSSY
    join_point = (followed -> join_point : MESSAGES);
#endif
#ifdef LATE
    if
    :: !followed -> d_step { mem[WORD(me - 1)] == word(LATE, ACTIVE); link = LATE }; join()
    :: else
    fi;
#endif
life:
    do
    :: read(is_ready && may_read)
    /* A look that finds nothing changes nothing, so it is a wait. */
    :: ask_upstreams(is_ready && !may_read && (has_news || up_to > position))
    :: d_step { is_ready && may_skip; target = position + 1 };
       try_skip();
       if
       :: atomic { target > 0; pass(1) }
       :: target == 0 -> needed_to = 0; read(true) /* refused, so it reads on */
       fi
    :: acknowledge_some()
    :: drain_one()
#if KILLS > 0
    :: me == VICTIM && generation == 1 && kills < KILLS -> goto killed
#endif
#ifdef REUSE
    :: check_can_release(is_ready && !may_read && up_to <= position)
    :: leave(); goto gone
#endif
    :: !may_leave && (position == MESSAGES || ended) && !may_acknowledge && B.count == 0 -> goto over
    od;

killed:
    atomic { kills++; forget_all() };
gone:
    full_fence();
#ifdef DURABLE
    atomic {
#ifndef RESUME_AT_JOIN_POINT
        position = mem[POSITION(me)];
#endif
        require(kept, unfinished(me, position) == 0);
        stored = position;
        finished_to[me] = position; /* it decides anew about the rest */
        passed[me] = passed[me] & below(position)
    };
#else
    atomic { dead = (mem[WORD(me)] == word(1, ACTIVE)) << me; forget_all() };
    if
#ifdef REUSE
    :: atomic { select (position : 0 .. MESSAGES) }; join()
#endif
#if !defined(REUSE) || !defined(LATE)
    :: goto over /* nobody takes the row */
#endif
    fi;
#endif
    if
    :: followed -> resume_at()
    :: else
    fi;
    goto life;

over:
    atomic { forget_all(); done++ }
}

init {
    byte row;
    atomic {
        for (row : 0 .. STAGES - 1) {
#ifdef LATE
            if
            :: row == STAGES - 1 -> run stage(); break
            :: else
            fi;
#endif
            mem[WORD(row)] = word(1, ACTIVE);
#ifdef LOSSY
            mem[WORD(STAGES - 1)] = FREE; /* as a row that does not gate looks to the others */
#endif
            mem[LINK(row)] = (row > 0);
            mem[RUNS_GENERATION(row)] = 1;
            run stage()
        }
#if PUBLISHED < MESSAGES
        run publisher();
#endif
    }
}

ltl progress { <> (done == STAGES) }
