/*
 * A record that is rewritten under a tag which never comes back: an entry of the epoch log (Epochs.begin and entry),
 * and a row's name under its word (Registration.take and SubscriberTable.name).
 *
 * scenario rewrite
 *
 * mutant NO_STORE_FENCE     rewrite  intact
 * mutant NO_RELEASE_ON_TAG  rewrite  intact
 * mutant NO_ACQUIRE_ON_TAG  rewrite  intact
 * mutant NO_ACQUIRE_FENCE   rewrite  intact
 */
byte intact = 1; /* fields that are accepted belong to the tag that they were accepted under */

#define TAG     0
#define FIELD   1 /* two words */
#define WORDS   3
#define WRITERS 1
#define me      0
#include "memory.pml"

bit done;

active proctype writer() {
    byte tag;
    for (tag : 1 .. 3) {
        store(TAG, 0, PLAIN);
#ifndef NO_STORE_FENCE
        store_store_fence();
#endif
        store(FIELD, tag, PLAIN);
        store(FIELD + 1, tag, PLAIN);
#ifndef NO_RELEASE_ON_TAG
        store(TAG, tag, RELEASE)
#else
        store(TAG, tag, PLAIN)
#endif
    }
    full_fence()
}

active proctype reader() {
    byte before, after, a, b;
    do
#if defined(NO_ACQUIRE_ON_TAG)
    :: a = mem[FIELD]; before = mem[TAG]; b = mem[FIELD + 1]; after = mem[TAG];
#elif defined(NO_ACQUIRE_FENCE)
    :: before = mem[TAG]; a = mem[FIELD]; after = mem[TAG]; b = mem[FIELD + 1];
#else
    :: before = mem[TAG]; either_order(0, a = mem[FIELD], b = mem[FIELD + 1]); after = mem[TAG];
#endif
       if
       :: before != 0 && before == after -> break
       :: else
       fi
    od;
    require(intact, a == before && b == before);
    done = 1
}

ltl progress { <> done }
