/* The cases of TuningIT: tuning RING CASE. Those on pauses set private fields, so that no outcome depends on speed. */
#include "stampring.h"

enum { SPILL = 1 << 20, LENGTH = 256, HELD = SPILL / LENGTH };

static stampring_publisher pub;
static stampring_subscriber sub;

static bool verify(void *context, const stampring_event *event) {
    (void)context;
    assert(!event->lost && event->length == LENGTH);
    for (int i = 0; i < LENGTH; i++) assert(((const unsigned char *)event->data)[i] == event->sequence % 251);
    return true;
}

static int64_t offer(void) {
    unsigned char bytes[LENGTH];
    memset(bytes, (int)(pub.next_sequence % 251), LENGTH);
    return stampring_offer(&pub, 0, bytes, LENGTH);
}

static int take(int limit) { return stampring_poll(&sub, verify, NULL, limit); }

static void subscribe(const char *path, stampring_delivery delivery, bool eager) {
    stampring_options options = stampring_default_options();
    options.delivery = delivery;
    options.from = STAMPRING_FROM_OLDEST;
    options.eager = eager;
    assert(stampring_subscribe(&sub, path, &options) == 0);
}

static void retention(const char *path) {
    int least = HELD;
    while (pub.next_sequence < 3 * HELD) {
        assert(offer() >= 0);
        if (pub.next_sequence < HELD || pub.next_sequence % 199) continue;
        subscribe(path, STAMPRING_LOSSY, true);
        int retained = take(2 * HELD);
        if (retained < least) least = retained;
        stampring_unsubscribe(&sub);
    }
    assert(least < HELD && least > HELD * 0.99);
}

static void gate(const char *path) {
    subscribe(path, STAMPRING_LOSSLESS, true);
    while (sub.position < 3 * HELD) {
        while (offer() >= 0) continue;
        assert(pub.next_sequence == sub.position + HELD);
        stampring_subscriber late; /* sees an eviction that a reader in place would overlook */
        stampring_options options = stampring_default_options();
        options.from = STAMPRING_FROM_OLDEST;
        assert(stampring_subscribe(&late, path, &options) == 0 && late.position == sub.position);
        stampring_unsubscribe(&late);
        assert(take(100) == 100);
    }
}

static void pauses(const char *path) {
    subscribe(path, STAMPRING_LOSSLESS, false);
    for (int i = 0; i < 10; i++) assert(offer() >= 0);
    sub.throttle_.paused = true;
    sub.throttle_.pause_start = INT64_MAX / 2;
    for (int i = 0; i < 5; i++) assert(take(64) == 1);
    sub.throttle_.pause_start = 0;
    assert(take(64) == 5 && !sub.throttle_.paused);
}

static void eager(const char *path) {
    for (int i = 0; i < STAMPRING_SAMPLE_LINES_; i++) assert(offer() >= 0);
    for (int is_eager = 0; is_eager < 2; is_eager++) {
        subscribe(path, STAMPRING_LOSSY, is_eager);
        assert(take(HELD) == STAMPRING_SAMPLE_LINES_ && sub.throttle_.policy.recorded == !is_eager);
        stampring_unsubscribe(&sub);
    }
}

/* Of 10,000 samples, how many are taken with pauses. */
static int throttled(double pace, double pace_with_pauses) {
    stampring_policy_ policy = stampring_new_policy_();
    int count = 0;
    for (int i = 0; i < 10000; i++) {
        count += policy.throttling;
        stampring_on_sample_(&policy, policy.throttling ? pace_with_pauses : pace);
    }
    return count;
}

static void policy(void) {
    assert(throttled(50, 20) > 9900);
    assert(throttled(50, 50) > 0 && throttled(50, 50) < 20);
    assert(throttled(300, 20) == 0);
}

int main(int count, char **arguments) {
    assert(count == 3);
    const char *path = arguments[1], *name = arguments[2];
    stampring_config config = stampring_default_config();
    config.slots = 2 * HELD;
    config.spill_size = SPILL;
    assert(stampring_create(path, &config) == 0 && stampring_publisher_open(&pub, path) == 0);
    if (strcmp(name, "retention") == 0) retention(path);
    else if (strcmp(name, "gate") == 0) gate(path);
    else if (strcmp(name, "pauses") == 0) pauses(path);
    else if (strcmp(name, "eager") == 0) eager(path);
    else if (strcmp(name, "policy") == 0) policy();
    else return 2;
    stampring_unsubscribe(&sub);
    stampring_publisher_close(&pub);
    assert(stampring_offer(&pub, 0, NULL, 0) == STAMPRING_E_ARGUMENT);
    return 0;
}
