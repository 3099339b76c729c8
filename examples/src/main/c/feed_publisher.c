/* Publishes the messages on stdin, each behind a two-byte little-endian length. Creates the ring if need be. */
#include "stampring.h"

static int fail(const char *why) {
    fprintf(stderr, "%s\n", why);
    return 1;
}

static int publish_all(stampring_publisher *publisher) {
    static unsigned char message[65535];
    for (int low; (low = getchar()) != EOF;) {
        int high = getchar();
        size_t length = (size_t)low | (size_t)high << 8;
        if (high == EOF || fread(message, 1, length, stdin) != length)
            return fail("the input ends inside a message; check that each has a two-byte length");
        if (stampring_publish(publisher, 0, message, length) < 0) return fail(stampring_last_error());
    }
    return ferror(stdin) ? fail("cannot read the input") : 0;
}

int main(int argc, char **argv) {
    if (argc != 2) return fail("usage: feed_publisher RING < FEED");
    int created = stampring_create(argv[1], NULL);
    if (created < 0 && created != STAMPRING_E_ALREADY_EXISTS) return fail(stampring_last_error());

    stampring_publisher publisher;
    if (stampring_publisher_open(&publisher, argv[1]) < 0) return fail(stampring_last_error());
    int status = publish_all(&publisher);
    stampring_publisher_close(&publisher);
    return status;
}
