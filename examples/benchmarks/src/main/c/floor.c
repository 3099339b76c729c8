/*
 * The hardware floor: two processes, a fresh cache line per message, and nothing that a real transport needs. No
 * lengths, no validation, no recovery. Usage: floor round-trip | floor throughput SIZE. Prints what the workers print.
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

enum { RING_BYTES = 1 << 22, SAMPLES = 1 << 21, PREFETCH_BYTES = 2048, CHUNK = 2048 };
static const int64_t WARM_UP_NANOS = 30000000, MEASURE_NANOS = 100000000;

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

static inline size_t stride(size_t words) { return (8 * words + 8 + 63) / 64 * 64; }

static inline struct slot *slot_of(struct ring *ring, uint64_t n, size_t words) {
    return (struct slot *)(ring->bytes + n % (RING_BYTES / stride(words)) * stride(words));
}

static inline void put(struct ring *ring, uint64_t n, size_t words, uint64_t first) {
    struct slot *slot = slot_of(ring, n, words);
    slot->words[0] = first;
    memset(slot->words + 1, 0, 8 * (words - 1));
    atomic_store_explicit(&slot->stamp, n + 1, memory_order_release); /* pairs with take */
}

static inline uint64_t take(struct ring *ring, uint64_t n, size_t words) {
    struct slot *slot = slot_of(ring, n, words);
    while (atomic_load_explicit(&slot->stamp, memory_order_acquire) != n + 1) {
        relax();
    }
    uint64_t sum = 0;
    for (size_t i = 0; i < words; i++) {
        sum += slot->words[i];
    }
    return sum;
}

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static void round_trip(struct ring *rings, int is_child) {
    for (uint64_t n = 0; is_child; n++) {
        put(&rings[1], n, 4, take(&rings[0], n, 4));
    }
    static int samples[SAMPLES];
    memset(samples, 1, sizeof samples);
    size_t count = 0;
    int64_t start = now() + WARM_UP_NANOS;
    static uint64_t n;
    while (count < SAMPLES) {
        put(&rings[0], n, 4, (uint64_t)now());
        int64_t sent = (int64_t)take(&rings[1], n++, 4), received = now();
        if (received > start + MEASURE_NANOS) {
            break;
        }
        samples[count] = (int)(received - sent);
        count += sent > start;
    }
    qsort(samples, count, sizeof *samples, compare);
    static const double percentiles[] = {50, 75, 90, 95, 99, 99.5, 99.9, 99.99};
    for (size_t i = 0; i < sizeof percentiles / sizeof *percentiles; i++) {
        printf("p%g %d\n", percentiles[i], samples[(size_t)((double)count * percentiles[i] / 100)]);
    }
}

static inline __attribute__((always_inline)) void throughput(struct ring *ring, int is_child, size_t words) {
    for (uint64_t n = 0, limit = 0; is_child; n++) {
        while (n >= limit) { /* the acquire pairs with the release below */
            limit = atomic_load_explicit(&ring->consumed, memory_order_acquire) + RING_BYTES / stride(words);
        }
        __builtin_prefetch((char *)slot_of(ring, n, words) + PREFETCH_BYTES, 1);
        put(ring, n, words, n);
    }
    uint64_t n = atomic_load_explicit(&ring->consumed, memory_order_relaxed), first = n;
    int64_t start = now() + WARM_UP_NANOS;
    for (int64_t time = 0; time < start + MEASURE_NANOS; time = now()) {
        first = time < start ? n : first;
        for (uint64_t end = n + CHUNK; n < end; n++) {
            if (take(ring, n, words) != n) {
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
        switch (count > 2 ? atoi(arguments[2]) : 0) { /* constants, so that each size gets its own loop */
        case 32: throughput(rings, child == 0, 4); break;
        case 256: throughput(rings, child == 0, 32); break;
        case 1024: throughput(rings, child == 0, 128); break;
        default: round_trip(rings, child == 0);
        }
        puts("done");
        fflush(stdout);
    } while (getchar() != EOF);
    return 0;
}
