/* Writes a ring's messages to stdout, each behind a two-byte little-endian length, until its publisher ends. */
#include "stampring.h"

static bool write_message(void *context, const stampring_event *event) {
    const char **problem = (const char **)context;
    if (event->lost) {
        fprintf(stderr, "lost %ld from %ld\n", event->lost, event->sequence);
    } else if (event->length > 65535) {
        *problem = "a message is too long for a two-byte length; read this ring with `stampring tail`";
    } else {
        putchar((int)(event->length & 0xFF));
        putchar((int)(event->length >> 8));
        fwrite(event->data, 1, event->length, stdout);
    }
    return *problem == NULL;
}

/* Returns NULL, or what went wrong. */
static const char *follow(const char *path) {
    stampring_options options = stampring_default_options();
    options.delivery = STAMPRING_LOSSLESS;
    options.from = STAMPRING_FROM_OLDEST;
    options.name = "feed_subscriber";
    stampring_subscriber subscriber;
    if (stampring_subscribe(&subscriber, path, &options) < 0) return stampring_last_error();

    const char *problem = NULL;
    for (int finished; !problem && (finished = stampring_finished(&subscriber)) != 1;) {
        if (finished < 0 || stampring_wait(&subscriber, 1000000000) < 0
            || stampring_poll(&subscriber, write_message, &problem, 256) < 0)
            problem = stampring_last_error();
        if (fflush(stdout) != 0 || ferror(stdout)) problem = "cannot write the output";
    }
    if (!problem && stampring_publisher_state(&subscriber.ring, NULL) == STAMPRING_PUBLISHER_DEAD)
        problem = "the publisher died, so the feed is incomplete";
    stampring_unsubscribe(&subscriber);
    return problem;
}

int main(int argc, char **argv) {
    const char *problem = argc == 2 ? follow(argv[1]) : "usage: feed_subscriber RING > FEED";
    if (problem) fprintf(stderr, "%s\n", problem);
    return problem != NULL;
}
