/*
 * A lossless stream through stampring.h, checked as the workers check theirs. Compile with -DSIZE=BYTES.
 * Usage: header send RING | header receive RING. The receiver prints what the workers print.
 */
#define _GNU_SOURCE
#include <signal.h>
#include <sys/prctl.h>

#include "stampring.h"

enum { WORDS = SIZE / 8, POLL_LIMIT = 256, POLLS = 64 };
static const int64_t WARM_UP_NANOS = 20000000, MEASURE_NANOS = 60000000;

static int64_t now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000 + time.tv_nsec;
}

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

static int64_t check(int64_t result) {
    if (result < STAMPRING_BACK_PRESSURED) {
        fprintf(stderr, "%s\n", stampring_last_error());
        exit(1);
    }
    return result;
}

static void send(const char *path) {
    stampring_publisher pub;
    check(stampring_create(path, NULL));
    check(stampring_publisher_open(&pub, path));
    while (check(stampring_count_subscribers(&pub.ring)) == 0) usleep(1000);
    static int64_t message[WORDS];
    for (;; message[0]++)
        while (check(stampring_offer(&pub, 0, message, SIZE)) < 0) relax();
}

static bool on_event(void *context, const stampring_event *event) {
    (void)context;
    const int64_t *words = (const int64_t *)event->data;
    int64_t sum = 0;
    if (event->length != SIZE) abort();
    for (int i = 0; i < WORDS; i++) sum += words[i];
    if (sum != event->sequence) abort();
    return true;
}

static double receive_for(stampring_subscriber *sub, int64_t nanos) {
    int64_t before = sub->received, start = now(), elapsed;
    do {
        for (int i = 0; i < POLLS; i++)
            if (check(stampring_poll(sub, on_event, NULL, POLL_LIMIT)) == 0) relax();
    } while ((elapsed = now() - start) < nanos || sub->received == before);
    return (double)(sub->received - before) * 1e9 / (double)elapsed;
}

static void receive(const char *path) {
    stampring_subscriber sub;
    stampring_options options = stampring_default_options();
    options.delivery = STAMPRING_LOSSLESS;
    while (access(path, F_OK) != 0) usleep(1000);
    check(stampring_subscribe(&sub, path, &options));
    do {
        receive_for(&sub, WARM_UP_NANOS);
        printf("rate %f\ndone\n", receive_for(&sub, MEASURE_NANOS));
        fflush(stdout);
    } while (getchar() != EOF);
}

int main(int count, char **arguments) {
    if (count != 3) return 2;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    (strcmp(arguments[1], "send") == 0 ? send : receive)(arguments[2]);
    return 0;
}
