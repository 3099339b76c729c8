/*
 * Durable subscribers that resume at the same time, each after any other: Upstreams.record. Only a subscriber that
 * resumes can close a cycle, since nobody can link to a row before its owner has joined.
 *
 * fairness none
 *
 * scenario pair      ROWS=2 TRIES=3
 * scenario triangle  ROWS=3 TRIES=1
 *
 * mutant NO_LINK_FENCE      pair      acyclic
 * mutant CHECK_BEFORE_LINK  pair      acyclic
 * mutant ONE_LINK_DEEP      triangle  acyclic
 */
byte acyclic = 1; /* the subscribers that were let in, and are still there, do not wait for each other in a circle */

#define LINK(row) (row) /* the row that it follows plus one, or 0 */
#define WORDS     ROWS
#define WRITERS   ROWS
#define me        _pid
#include "memory.pml"

#ifdef ONE_LINK_DEEP
#define may_go_on (seen == 0)
#else
#define may_go_on (!(seen >> (link - 1) & 1))
#endif

byte follows[ROWS]; /* the same as a link, but only while the subscriber is open; for the property alone */
byte done;

#define after(link) ((link) == 0 -> 0 : follows[(link) - 1])

/* Leaves link at our own row if the wanted one leads there. */
inline leads_to_us() {
    link = wanted;
    do
    :: link != 0 && link != me + 1 && may_go_on ->
        drain_some();
        atomic { seen = seen | 1 << (link - 1); link = mem[LINK(link - 1)] }
    :: else -> seen = 0; break
    od
}

active [ROWS] proctype subscriber() {
    byte tries, before, wanted, link, seen;
    do
    :: atomic {
           tries < TRIES;
           tries++;
           follows[me] = 0;
           before = mem[LINK(me)];
           select (wanted : 0 .. ROWS - 1);
           wanted = (wanted > me -> wanted + 1 : wanted)
       };
#ifdef CHECK_BEFORE_LINK
       leads_to_us();
#endif
       store(LINK(me), wanted, PLAIN);
#ifndef NO_LINK_FENCE
       full_fence();
#endif
#ifndef CHECK_BEFORE_LINK
       leads_to_us();
#endif
       if
       :: link == me + 1 -> store(LINK(me), before, PLAIN) /* refused */
       :: atomic {
              link != me + 1;
              follows[me] = wanted;
              require(acyclic, after(wanted) != me + 1 && after(after(wanted)) != me + 1)
          }
       :: skip /* killed */
       fi;
       atomic { before = 0; wanted = 0; link = 0; full_fence() }
    :: else -> break
    od;
    done++
}

ltl progress { <> (done == ROWS) }
