/*
 * Notifier and Sleeper, for the models in which somebody sleeps. A doorbell is three words from the address `bell`.
 * A sleep in the fenced mode has no timeout here, so a lost wake-up is a process that never finishes.
 */
#define FLAG(bell)       (bell)
#define GENERATION(bell) (bell + 1)
#define MODE(bell)       (bell + 2)

#define UNFENCED 0
#define FENCED   1
#define FENCED_SIGNALS 1

int asleep; /* the kernel's futex queues: a bit for each doorbell on which its one sleeper sleeps */

#ifdef NO_RELEASE_ON_GENERATION
#define GENERATION_ORDER PLAIN
#else
#define GENERATION_ORDER RELEASE
#endif

inline wake(bell) {
    store(FLAG(bell), 0, PLAIN);
    store(GENERATION(bell), own(GENERATION(bell)) + 1, GENERATION_ORDER);
    full_fence();
    asleep = asleep & ~(1 << bell)
}

inline wake_if_wanted(bell, left) {
#ifndef NO_NOTIFIER_FENCE
    full_fence();
#else
    drain_some();
#endif
    if
    :: own(FLAG(bell)) != 0 ->
        store(MODE(bell), FENCED, PLAIN);
        wake(bell);
        left = FENCED_SIGNALS
    :: else -> left--
    fi
}

inline signal(bell, left) {
    drain_some();
    if
    :: left > 0 || own(FLAG(bell)) != 0 ->
        wake_if_wanted(bell, left);
        if
        :: left == 0 ->
            store(MODE(bell), UNFENCED, PLAIN);
#ifndef NO_LOOK_AFTER_UNFENCING
            left = 1;
            wake_if_wanted(bell, left)
#endif
        :: else
        fi
    :: else
    fi
}

inline reset(bell, left) {
    left = 0;
    store(MODE(bell), UNFENCED, PLAIN);
    wake(bell)
}

inline announce(bell, generation) {
#ifdef NO_ACQUIRE_ON_GENERATION
    store(FLAG(bell), 1, PLAIN);
    full_fence();
    generation = mem[GENERATION(bell)];
#else
    drain_some();
    generation = mem[GENERATION(bell)];
    store(FLAG(bell), 1, PLAIN);
#endif
#ifndef NO_SLEEPER_FENCE
    full_fence()
#else
    drain_some()
#endif
}

inline sleep(bell, generation, mode) {
    full_fence();
    atomic {
#ifdef SLEEP_WHILE_UNFENCED
        mode = FENCED;
#endif
        asleep = asleep | (mode == FENCED && mem[GENERATION(bell)] == generation) << bell;
        generation = 0; mode = 0
    };
    (asleep & 1 << bell) == 0
}
