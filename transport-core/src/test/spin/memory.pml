/*
 * Shared memory that reorders, for the other models. Define WORDS (at most 32, of 7 bits each), WRITERS and me first.
 *
 * Stores wait in their process's buffer and leave it in any order that the fences allow, so a store can pass an earlier
 * store and a load can pass an earlier store. A store that has left is seen by all at once, as on x86-64 and ARMv8.
 * Loads pass loads where a model says so, with either_order.
 *
 * Entering a buffer is invisible to others. So it loses no behaviour that stores leave only when the buffer is full,
 * before a load of another's word, at a full fence, and while their process waits.
 */
#define DEPTH 3

#define PLAIN   0
#define RELEASE 1 /* passes no earlier store */
#define WALL    2 /* the first store after a store-store fence: neither it nor any later one passes an earlier store */

typedef Buffer { byte count; bit fenced; short entry[DEPTH] };

byte mem[WORDS];
Buffer buffers[WRITERS];
hidden byte leaving;

#define B buffers[me]
#define order(i)   (B.entry[i] >> 12)
#define address(i) (B.entry[i] >> 7 & 31)
#define value(i)   (B.entry[i] & 127)

/* An assertion under a property's name, which is a variable that holds its number. A mutant is held to ONLY one. */
#ifdef ONLY
#define require(property, condition) assert(property && (property != ONLY || (condition)))
#else
#define require(property, condition) assert(property && (condition))
#endif

#define min(a, b) ((a) < (b) -> (a) : (b))
#define max(a, b) ((a) > (b) -> (a) : (b))

/* A word as its own writer sees it. */
#define holds(i, a) (B.count > i && address(i) == (a))
#define own(a) (holds(2, a) -> value(2) : (holds(1, a) -> value(1) : (holds(0, a) -> value(0) : mem[a])))

#define may_leave_1 (B.count > 1 && order(1) == PLAIN && address(1) != address(0))
#define may_leave_2 (B.count > 2 && order(2) == PLAIN && order(1) != WALL \
                     && address(2) != address(0) && address(2) != address(1))

inline drain_one() {
    atomic {
        if
        :: B.count > 0 -> leaving = 0
        :: may_leave_1 -> leaving = 1
        :: may_leave_2 -> leaving = 2
        fi;
        d_step {
            mem[address(leaving)] = value(leaving);
            B.entry[0] = B.entry[(leaving == 0 -> 1 : 0)] & 4095; /* the oldest has nothing to pass */
            B.entry[1] = B.entry[(leaving <= 1 -> 2 : 1)];
            B.entry[2] = 0;
            B.count--;
            B.fenced = B.fenced && B.count > 0
        }
    }
}

#define store(where, what, kind) \
    atomic { \
        if \
        :: B.count == DEPTH -> drain_one() \
        :: B.count < DEPTH /* an else would also yield to the options around this store */ \
        fi; \
        d_step { \
            B.entry[B.count] = (B.count == 0 -> PLAIN : (B.fenced -> WALL : kind)) << 12 | (where) << 7 | (what); \
            B.fenced = 0; \
            B.count++ \
        } \
    }

/* Comes before each load of a word that another process writes. */
inline drain_some() {
    do
    :: drain_one()
    :: break
    od
}

inline store_store_fence() {
    B.fenced = B.count > 0
}

/* Also a system call, a wait, and a process's death. */
inline full_fence() {
    do
    :: drain_one()
    :: B.count == 0 -> break
    od
}

/* Two accesses that a CPU may swap, unless something orders them. */
#define either_order(ordered, first, second) \
    if \
    :: first; second \
    :: !(ordered) -> second; first \
    fi
