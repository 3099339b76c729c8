/*
 * A roll, while a publisher starts and a durable subscriber joins, reads and leaves: Roll, Registration.join and
 * Epochs.claim. Anyone can be killed at any step. File 0 is the old ring and file 1 its successor. Locks, the path and the
 * roller's look at a row are all ordered by system calls or full fences, so memory is sequentially consistent here.
 *
 * fairness none
 *
 * scenario plain  KNOWN=0
 * scenario known  KNOWN=1
 *
 * mutant NO_PUBLISHER_CLAIM   plain  published_in_view
 * mutant PUBLISHER_NO_CHECK   plain  published_in_view
 * mutant NO_SECOND_LOOK       plain  nothing_stranded
 * mutant JOINER_DOES_NOT_WAIT plain  nothing_stranded
 * mutant JOINER_NO_CHECK      plain  nothing_stranded
 * mutant NO_DRAIN             known  nothing_stranded
 * mutant NAMES_AFTER_RENAME   known  name_kept
 */

byte published_in_view = 1; /* a message is only ever published to the file that the path leads to */
byte nothing_stranded = 2;  /* the old file holds nothing that a name which has joined is yet to read */
byte name_kept = 3;         /* a name that has joined is in the file that the path leads to */

#ifdef ONLY
#define require(property, condition) assert(property && (property != ONLY || (condition)))
#else
#define require(property, condition) assert(property && (condition))
#endif

#define NOBODY    0
#define ROLLER    1
#define PUBLISHER 2

byte path;          /* the file that it leads to */
byte claim[2];      /* who holds each file's publisher claim */
bit rolling;        /* the old file's roller lock */
byte published[2];
bit row[2];         /* whether the durable name is there */
byte position[2];
bit joined = KNOWN; /* whether an opening under that name has ever returned */
bit joined_old = KNOWN;
byte done;

#ifdef JOINER_NO_CHECK
#define on_path(file) true
#else
#define on_path(file) (path == file)
#endif

#define is_behind (row[0] && position[0] < published[0])

inline check() {
  require(nothing_stranded, !(path == 1 && joined_old && position[0] < published[0]));
  require(name_kept, !joined || row[path])
}

/* Ends a step, and lets the process be killed before its next. */
#define or_die if :: skip :: goto killed fi

proctype roller() {
  byte seen, tries;
  bit has_name;
  do
  :: tries == 2 -> break
  :: tries < 2 ->
     tries++;
     seen = published[0];
     has_name = row[0];
#ifndef NO_DRAIN
     if
     :: is_behind -> goto again
     :: else
     fi;
#endif
     or_die; /* the successor is made under a temporary name */
#ifndef NO_PUBLISHER_CLAIM
     if
     :: atomic { claim[0] == NOBODY; claim[0] = ROLLER }
     :: claim[0] != NOBODY -> goto again
     fi;
#endif
     or_die;
     rolling = 1;
     or_die;
#ifndef NO_SECOND_LOOK
     if
     :: published[0] != seen -> goto again
     :: else
     fi;
     if
     :: row[0] != has_name -> goto again
     :: else
     fi;
#ifndef NO_DRAIN
     if
     :: is_behind -> goto again
     :: else
     fi;
#endif
#endif
     or_die;
#ifdef NAMES_AFTER_RENAME
     atomic { claim[1] = ROLLER; path = 1; check() };
     row[1] = has_name;
#else
     atomic { claim[1] = ROLLER; row[1] = has_name; path = 1; check() };
#endif
     break;
again:
     atomic { rolling = 0; claim[0] = (claim[0] == ROLLER -> NOBODY : claim[0]) }
  od;
killed:
  atomic {
    rolling = 0;
    claim[0] = (claim[0] == ROLLER -> NOBODY : claim[0]);
    claim[1] = (claim[1] == ROLLER -> NOBODY : claim[1]);
    done++
  }
}

proctype publisher() {
  byte file;
  do
  :: file = path;
     or_die;
     atomic { claim[file] == NOBODY; claim[file] = PUBLISHER };
     or_die;
     if
#ifndef PUBLISHER_NO_CHECK
     :: path != file -> claim[file] = NOBODY
#endif
     :: else -> break
     fi
  od;
  or_die;
  atomic { require(published_in_view, path == file); published[file]++; check() };
killed:
  atomic { claim[file] = (claim[file] == PUBLISHER -> NOBODY : claim[file]); done++ }
}

proctype subscriber() {
  byte file;
  do
  :: file = path;
     or_die;
     row[file] = 1; /* a new name starts with the oldest message */
     or_die;
#ifndef JOINER_DOES_NOT_WAIT
     file == 1 || !rolling || path != file;
#endif
     if
#ifndef JOINER_NO_CHECK
     :: path != file
#endif
     :: atomic { on_path(file); joined = 1; joined_old = joined_old || file == 0; check() }; break
     fi
  od;
  or_die;
  position[file] = published[file];
killed:
  done++
}

init {
  atomic {
    published[0] = 1;
    row[0] = KNOWN;
    run roller();
    run publisher();
    run subscriber()
  }
}

ltl progress { <> (done == 3) }
