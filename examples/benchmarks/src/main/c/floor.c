/*
 * The hardware floor: two processes, a fresh cache line per message, and nothing that a real transport needs. No
 * lengths, no validation, no recovery. Compile with -DSIZE=BYTES. Usage: floor round-trip | floor throughput.
 * Prints what the workers print.
 */
#define _GNU_SOURCE
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

enum { RING_BYTES = 1 << 22, SAMPLES = 1 << 21, PREFETCH_BYTES = 2048, CHUNK = 512 };
enum { WORDS = SIZE / 8, STRIDE = (SIZE + 8 + 63) / 64 * 64, SLOTS = RING_BYTES / STRIDE };
static const int64_t WARM_UP_NANOS = 20000000, MEASURE_NANOS = 60000000;

struct ring {
    _Alignas(128) _Atomic uint64_t consumed;
    _Alignas(4096) unsigned char bytes[RING_BYTES + PREFETCH_BYTES];
};

struct slot {
    _Atomic uint64_t stamp;
    uint64_t words[];
};

static int64_t now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000 + time.tv_nsec;
}

static inline void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

static inline struct slot *slot_of(struct ring *ring, uint64_t n) {
    return (struct slot *)(ring->bytes + n % SLOTS * STRIDE);
}

static inline void put(struct ring *ring, uint64_t n, uint64_t first) {
    struct slot *slot = slot_of(ring, n);
    slot->words[0] = first;
    memset(slot->words + 1, 0, 8 * (WORDS - 1));
    atomic_store_explicit(&slot->stamp, n + 1, memory_order_release); /* pairs with take */
}

static inline uint64_t take(struct ring *ring, uint64_t n) {
    struct slot *slot = slot_of(ring, n);
    while (atomic_load_explicit(&slot->stamp, memory_order_acquire) != n + 1) {
        relax();
    }
    uint64_t sum = 0;
    for (size_t i = 0; i < WORDS; i++) {
        sum += slot->words[i];
    }
    return sum;
}

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static void round_trip(struct ring *rings, int is_child) {
    for (uint64_t n = 0; is_child; n++) {
        put(&rings[1], n, take(&rings[0], n));
    }
    static int samples[SAMPLES];
    memset(samples, 1, sizeof samples);
    size_t count = 0;
    int64_t start = now() + WARM_UP_NANOS;
    static uint64_t n;
    while (count < SAMPLES) {
        put(&rings[0], n, (uint64_t)now());
        int64_t sent = (int64_t)take(&rings[1], n++), received = now();
        if (received > start + MEASURE_NANOS) {
            break;
        }
        samples[count] = (int)(received - sent);
        count += sent > start;
    }
    qsort(samples, count, sizeof *samples, compare);
    static const double percentiles[] = {50, 90, 99, 99.9};
    for (size_t i = 0; i < sizeof percentiles / sizeof *percentiles; i++) {
        printf("p%g %d\n", percentiles[i], samples[(size_t)((double)count * percentiles[i] / 100)]);
    }
}

static void throughput(struct ring *ring, int is_child) {
    for (uint64_t n = 0, limit = 0; is_child; n++) {
        while (n >= limit) { /* the acquire pairs with the release below */
            limit = atomic_load_explicit(&ring->consumed, memory_order_acquire) + SLOTS;
        }
        __builtin_prefetch((char *)slot_of(ring, n) + PREFETCH_BYTES, 1);
        put(ring, n, n);
    }
    uint64_t n = atomic_load_explicit(&ring->consumed, memory_order_relaxed), first = n;
    int64_t start = now() + WARM_UP_NANOS;
    for (int64_t time = 0; time < start + MEASURE_NANOS; time = now()) {
        first = time < start ? n : first;
        for (uint64_t end = n + CHUNK; n < end; n++) {
            if (take(ring, n) != n) {
                abort();
            }
        }
        atomic_store_explicit(&ring->consumed, n, memory_order_release);
    }
    printf("rate %f\n", (double)(n - first) * 1e9 / (double)MEASURE_NANOS);
}

int main(int count, char **arguments) {
    struct ring *rings = mmap(NULL, 2 * sizeof *rings, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    pid_t child = rings == MAP_FAILED ? -1 : fork();
    if (child < 0) {
        perror("floor");
        return 1;
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    do {
        if (count > 1 && strcmp(arguments[1], "throughput") == 0) {
            throughput(rings, child == 0);
        } else {
            round_trip(rings, child == 0);
        }
        puts("done");
        fflush(stdout);
    } while (getchar() != EOF);
    return 0;
}
