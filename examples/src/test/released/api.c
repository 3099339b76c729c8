/* What release 0.1.0 declared. This compiles only while the header still has all of it, with the same types. */
#include "stampring.h"

#define FUNCTION(result, name, parameters) result(*const released_##name) parameters = stampring_##name
#define FIELD(type, name, kind) \
    _Static_assert(_Generic(((stampring_##type *)0)->name, kind: 1, default: 0), #type "." #name)
#define VALUE(name, value) _Static_assert(STAMPRING_##name == (value), #name)

FUNCTION(const char *, last_error, (void));
FUNCTION(stampring_config, default_config, (void));
FUNCTION(int, create, (const char *, const stampring_config *));
FUNCTION(int, open, (stampring_ring *, const char *));
FUNCTION(void, close, (stampring_ring *));
FUNCTION(int64_t, published, (const stampring_ring *));
FUNCTION(int, publisher_state, (const stampring_ring *, int64_t *));
FUNCTION(int, count_subscribers, (const stampring_ring *));
FUNCTION(bool, is_unlinked, (const stampring_ring *));
FUNCTION(stampring_options, default_options, (void));
FUNCTION(int, subscribe, (stampring_subscriber *, const char *, const stampring_options *));
FUNCTION(int, poll, (stampring_subscriber *, stampring_handler, void *, int));
FUNCTION(int, wait, (stampring_subscriber *, int64_t));
FUNCTION(int, finished, (stampring_subscriber *));
FUNCTION(void, unsubscribe, (stampring_subscriber *));
FUNCTION(int, publisher_open, (stampring_publisher *, const char *));
FUNCTION(int64_t, offer, (stampring_publisher *, int, const void *, size_t));
FUNCTION(int64_t, publish, (stampring_publisher *, int, const void *, size_t));
FUNCTION(int64_t, claim, (stampring_publisher *, int, size_t, void **));
FUNCTION(int64_t, commit, (stampring_publisher *, size_t));
FUNCTION(void, abort, (stampring_publisher *));
FUNCTION(int64_t, offer_gap, (stampring_publisher *, int64_t));
FUNCTION(void, publisher_close, (stampring_publisher *));

FIELD(config, slots, int64_t);
FIELD(config, slot_size, int64_t);
FIELD(config, max_message, int64_t);
FIELD(config, spill_size, int64_t);
FIELD(config, max_subscribers, int64_t);
FIELD(config, mode, unsigned);
FIELD(config, content_type, const char *);
FIELD(config, schema, const void *);
FIELD(config, schema_length, size_t);
FIELD(options, delivery, stampring_delivery);
FIELD(options, from, stampring_from);
FIELD(options, start, int64_t);
FIELD(options, name, const char *);
FIELD(event, sequence, int64_t);
FIELD(event, lost, int64_t);
FIELD(event, type, int);
FIELD(event, data, const void *);
FIELD(event, length, size_t);
FIELD(ring, slots, int64_t);
FIELD(ring, slot_size, int64_t);
FIELD(ring, max_message, int64_t);
FIELD(ring, spill_size, int64_t);
FIELD(ring, max_subscribers, int64_t);
FIELD(ring, id, uint64_t);
FIELD(ring, content_type, char *);
FIELD(ring, schema, const void *);
FIELD(ring, schema_length, size_t);
FIELD(subscriber, ring, stampring_ring);
FIELD(subscriber, position, int64_t);
FIELD(subscriber, received, int64_t);
FIELD(subscriber, lost, int64_t);
FIELD(publisher, ring, stampring_ring);
FIELD(publisher, next_sequence, int64_t);

VALUE(BACK_PRESSURED, -1);
VALUE(E_ARGUMENT, -2);
VALUE(E_NOT_FOUND, -3);
VALUE(E_ALREADY_EXISTS, -4);
VALUE(E_IN_USE, -5);
VALUE(E_FULL, -6);
VALUE(E_BAD_FILE, -7);
VALUE(E_PERMISSION, -8);
VALUE(E_SYSTEM, -9);
VALUE(PUBLISHER_NONE, 0);
VALUE(PUBLISHER_LIVE, 1);
VALUE(PUBLISHER_CLOSED, 2);
VALUE(PUBLISHER_DEAD, 3);
VALUE(READY, 0);
VALUE(TIMEOUT, 1);
VALUE(PUBLISHER_CHANGED, 2);
VALUE(UNLINKED, 3);
VALUE(LOSSY, 0);
VALUE(LOSSLESS, 1);
VALUE(READ_ONLY, 2);
VALUE(FROM_LATEST, 0);
VALUE(FROM_OLDEST, 1);
VALUE(FROM_LAST, 2);
VALUE(FROM_SEQUENCE, 3);

/* A new field goes at the end, so that an initializer without names means what it did. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

int main(void) {
    stampring_config config = {1, 2, 3, 4, 5, 6, "type", "schema", 7};
    stampring_options options = {STAMPRING_LOSSLESS, STAMPRING_FROM_LAST, 8, "name"};
    return !(config.slots == 1 && config.max_subscribers == 5 && config.schema_length == 7 && options.start == 8);
}
