/* Runs the steps in its arguments on a ring: `peer RING STEP[=NUMBER]...`. A failure exits with its code, negated. */
#define STAMPRING_TEST_UNBOUNDED_SLEEPS_
#include "stampring.h"

int64_t check(int64_t result);

enum { LONGEST = 1000 };

static stampring_publisher publisher;
static stampring_subscriber subscriber;
static stampring_options options;
static bool timestamps, shows_times;

/* The messages of io.stampring.testing.Payloads. Returns the length. */
static size_t payload(int64_t sequence, unsigned char *bytes, int *type) {
    uint64_t hash = (uint64_t)(sequence + 1) * 0x9E3779B97F4A7C15u;
    hash = (hash ^ hash >> 29) * 0xBF58476D1CE4E5B9u >> 1;
    size_t length = (hash >> 8) % (hash & 1 ? LONGEST + 1u : 49u);
    for (size_t i = 0; i < length; i++) bytes[i] = (unsigned char)((hash >> (i % 8 * 8)) + i / 8);
    *type = (int)(hash >> 48);
    return length;
}

static bool verify(void *context, const stampring_event *event) {
    unsigned char bytes[LONGEST];
    int type;
    size_t length = payload(event->sequence, bytes, &type);
    (void)context;
    if (event->lost) {
        printf("gap %ld+%ld\n", event->sequence, event->lost);
    } else if (type != event->type || length != event->length || memcmp(bytes, event->data, length) != 0) {
        fprintf(stderr, "message %ld is not what was published\n", event->sequence);
        _exit(99);
    } else if (shows_times) {
        printf("%ld@%ld\n", event->sequence, event->time);
    }
    return true;
}

static void publish(int64_t count) {
    while (count-- > 0) {
        unsigned char bytes[LONGEST];
        int type;
        size_t length = payload(publisher.next_sequence, bytes, &type);
        check(stampring_publish(&publisher, type, bytes, length));
    }
}

/* Claims and gaps never wait, and a lossless subscriber in another process may be behind. */
static void pause_briefly(void) {
    stampring_park_(100000);
}

static void declare_gap(int64_t count) {
    int64_t result;
    while ((result = stampring_offer_gap(&publisher, count)) == STAMPRING_BACK_PRESSURED) pause_briefly();
    check(result);
}

static void *claim(int type, int64_t length) {
    void *data = NULL;
    int64_t result;
    while ((result = stampring_claim(&publisher, type, (size_t)length, &data)) == STAMPRING_BACK_PRESSURED) pause_briefly();
    check(result);
    memset(data, 0xEE, (size_t)length);
    return data;
}

/* Claims what the next message needs, or more, and commits the part that it fills. */
static void publish_in_place(bool exactly) {
    unsigned char bytes[LONGEST];
    int type;
    size_t length = payload(publisher.next_sequence, bytes, &type);
    memcpy(claim(type, exactly ? (int64_t)length : (int64_t)LONGEST), bytes, length);
    check(stampring_commit(&publisher, length));
}

static void read_to_the_end(void) {
    while (!check(stampring_finished(&subscriber))) {
        check(stampring_wait(&subscriber, 3600 * 1000000000L));
        check(stampring_poll(&subscriber, verify, NULL, 64));
    }
    printf("received %ld lost %ld\n", subscriber.received, subscriber.lost);
}

static void create(const char *path, int64_t slots) {
    stampring_config config = stampring_default_config();
    config.slots = slots;
    config.max_message = LONGEST;
    config.timestamps = timestamps;
    config.mode = 0640;
    config.content_type = "text/x-c";
    config.schema = "schema";
    config.schema_length = 6;
    check(stampring_create(path, &config));
}

static void describe(const char *path) {
    stampring_ring ring;
    int64_t epoch = 0;
    check(stampring_open(&ring, path));
    int64_t state = check(stampring_publisher_state(&ring, &epoch));
    printf("type '%s' schema '%.*s' published %ld state %ld epoch %ld subscribers %d\n", ring.content_type,
           (int)ring.schema_length, (const char *)ring.schema, check(stampring_published(&ring)), state, epoch,
           stampring_count_subscribers(&ring));
    stampring_close(&ring);
}

static void subscribe(const char *path, stampring_delivery delivery) {
    options.delivery = delivery;
    options.name = "peer";
    check(stampring_subscribe(&subscriber, path, &options));
}

static void start(stampring_from from, int64_t number) {
    options.from = from;
    options.start = number;
}

#define STEP(name) (strcmp(step, name) == 0)

static void run(const char *path, const char *step, int64_t number) {
    if (STEP("create")) create(path, number);
    else if (STEP("describe")) describe(path);
    else if (STEP("open")) check(stampring_publisher_open(&publisher, path));
    else if (STEP("publish")) publish(number);
    else if (STEP("in-place")) publish_in_place(false);
    else if (STEP("exactly-in-place")) publish_in_place(true);
    else if (STEP("claim")) claim(0, number);
    else if (STEP("commit")) check(stampring_commit(&publisher, (size_t)number));
    else if (STEP("abort")) stampring_abort(&publisher);
    else if (STEP("gap")) declare_gap(number);
    else if (STEP("publish-per-line")) while (getchar() == '\n') publish(1);
    else if (STEP("oldest")) start(STAMPRING_FROM_OLDEST, 0);
    else if (STEP("last")) start(STAMPRING_FROM_LAST, number);
    else if (STEP("from")) start(STAMPRING_FROM_SEQUENCE, number);
    else if (STEP("since")) start(STAMPRING_FROM_TIME, number);
    else if (STEP("timestamps")) timestamps = true;
    else if (STEP("time")) stampring_use_time(&publisher, number);
    else if (STEP("show-times")) shows_times = true;
    else if (STEP("lossy")) subscribe(path, STAMPRING_LOSSY);
    else if (STEP("lossless")) subscribe(path, STAMPRING_LOSSLESS);
    else if (STEP("read-only")) subscribe(path, STAMPRING_READ_ONLY);
    else if (STEP("read")) read_to_the_end();
    else if (STEP("wait")) printf("wakeup %ld\n", check(stampring_wait(&subscriber, number * 1000000)));
    else if (STEP("enter-directory")) check(chdir(getenv("STAMPRING_DIR")));
    else if (STEP("leave-directory")) check(chdir("/"));
    else if (STEP("unlinked")) printf("unlinked %d\n", stampring_is_unlinked(&subscriber.ring));
    else if (STEP("pause")) puts("paused"), getchar();
    else abort();
}

int main(int argc, char **argv) {
    setvbuf(stdout, NULL, _IOLBF, 0);
    for (int i = 2; i < argc; i++) {
        char *number = strchr(argv[i], '=');
        if (number) *number++ = 0;
        run(argv[1], argv[i], number ? atol(number) : 0);
    }
    stampring_unsubscribe(&subscriber);
    stampring_publisher_close(&publisher);
    return 0;
}
