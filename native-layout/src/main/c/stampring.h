/*
 * Stampring rings for C11 and C++ on Linux (x86-64, aarch64), with GCC or Clang. There is nothing to link.
 * docs/c.md is the manual, and docs/format.md the protocol.
 *
 * The file has three parts: the API, the layout, and the code. Names that end in an underscore are not API.
 * A call that fails returns a negative STAMPRING_E_ code. One thread at a time may use a handle.
 */
#ifndef STAMPRING_H
#define STAMPRING_H

#if !defined(__linux__) || !defined(__LP64__) || !(defined(__x86_64__) || defined(__aarch64__))
#error "stampring.h needs 64-bit Linux on x86-64 or aarch64"
#endif

#include <assert.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ==== API ======================================================================================================= */

enum {
    STAMPRING_BACK_PRESSURED = -1, /* not an error: a lossless or durable subscriber still needs the space */
    STAMPRING_E_ARGUMENT = -2,     /* a mistake in the calling code */
    STAMPRING_E_NOT_FOUND = -3,
    STAMPRING_E_ALREADY_EXISTS = -4,
    STAMPRING_E_IN_USE = -5,
    STAMPRING_E_FULL = -6,
    STAMPRING_E_BAD_FILE = -7,
    STAMPRING_E_PERMISSION = -8,
    STAMPRING_E_SYSTEM = -9
};

enum { STAMPRING_PUBLISHER_NONE, STAMPRING_PUBLISHER_LIVE, STAMPRING_PUBLISHER_CLOSED, STAMPRING_PUBLISHER_DEAD };
enum { STAMPRING_READY, STAMPRING_TIMEOUT, STAMPRING_PUBLISHER_CHANGED, STAMPRING_UNLINKED };
typedef enum { STAMPRING_LOSSY, STAMPRING_LOSSLESS, STAMPRING_READ_ONLY } stampring_delivery;
typedef enum {
    STAMPRING_FROM_LATEST,
    STAMPRING_FROM_OLDEST,
    STAMPRING_FROM_LAST,
    STAMPRING_FROM_SEQUENCE,
    STAMPRING_FROM_TIME /* the first retained message at or after a time, or else the next one published */
} stampring_from;

/* A time is in nanoseconds since 1970, or is this. */
#define STAMPRING_NO_TIME INT64_MIN

/* How to make a ring. Start from stampring_default_config(). */
typedef struct {
    int64_t slots; /* a power of two */
    int64_t slot_size;
    int64_t max_message;
    int64_t spill_size; /* -1: 128 bytes a slot or four of the longest messages; none if every message fits a slot */
    int64_t max_subscribers;
    unsigned mode;
    const char *content_type; /* UTF-8, or NULL */
    const void *schema;
    size_t schema_length;
    bool timestamps; /* each message gets a time, which takes 8 bytes of its slot */
} stampring_config;

/* How to subscribe. Start from stampring_default_options(): lossy, from the next message, with no name. */
typedef struct {
    stampring_delivery delivery;
    stampring_from from;
    int64_t start;    /* the count for STAMPRING_FROM_LAST, the sequence for _FROM_SEQUENCE, the time for _FROM_TIME */
    const char *name; /* to be listed under: up to 63 bytes of UTF-8, or NULL */
    bool eager;       /* never pause to let a publisher that runs at full speed get ahead */
} stampring_options;

/* A message, or a gap: `lost` sequences from `sequence` on that will not be delivered. */
typedef struct {
    int64_t sequence;
    int64_t lost; /* 0 for a message */
    int type;
    const void *data; /* valid until the handler returns */
    size_t length;
    int64_t time; /* STAMPRING_NO_TIME for a gap, or in a ring without timestamps */
} stampring_event;

/* Returns false to end the batch after this event. It must not poll, wait on or close its own subscriber. */
typedef bool (*stampring_handler)(void *context, const stampring_event *event);

/* An open ring. The fields of this and the next two handles may be read, but not written. Do not copy a handle. */
typedef struct {
    int64_t slots, slot_size, max_message, spill_size, max_subscribers;
    uint64_t id;
    char content_type[256];
    const void *schema;
    size_t schema_length;
    bool timestamps;

    char *path_;
    int data_fd_, lock_fd_;
    bool writable_;
    uint64_t device_, inode_, birth_;
    int64_t length_, block_offset_, slots_offset_, spill_offset_, inline_limit_;
    int64_t untimed_limit_; /* -1 with timestamps: the one comparison that finds a long message finds a timed one too */
    unsigned char *base_;
} stampring_ring;

enum { STAMPRING_BASELINE_SAMPLES_ = 5 }; /* their median is free of silences between bursts, and of the scheduler's */

typedef struct {
    double recent[STAMPRING_BASELINE_SAMPLES_], baseline; /* recent is sorted */
    int recorded, wait, waited, run_length, run, credit;
    bool throttling;
} stampring_policy_;

typedef struct {
    bool eager, paused;
    int64_t caught_up_at, last_length, sample_start, sample_lines, pause_start, last_step;
    stampring_policy_ policy;
} stampring_throttle_;

typedef struct {
    stampring_ring ring;
    int64_t position, received, lost;

    int64_t row_, join_point_, head_when_last_lapped_;
    int64_t reported_status_, probed_status_, last_probe_, idle_position_, idle_since_, last_file_check_;
    unsigned empty_polls_;
    bool unlink_reported_;
    unsigned char *copy_;
    stampring_throttle_ throttle_;
} stampring_subscriber;

typedef struct {
    stampring_ring ring;
    int64_t next_sequence;

    int64_t limit_, reserved_, given_time_;
    int64_t lowest_position_, slowest_row_, wanted_, last_probe_;
    int64_t *dead_words_;
    int64_t spill_head_, spill_lap_, spill_free_, first_owner_, evict_at_;
    int type_, fenced_signals_;
    bool claiming_;
} stampring_publisher;

/* One line with the cause and cure of this thread's latest failure. */
static inline const char *stampring_last_error(void);

static inline stampring_config stampring_default_config(void);
/* Makes a ring, which appears whole or not at all. Nothing is overwritten. NULL gives the defaults. */
static inline int stampring_create(const char *path, const stampring_config *config);

/* Validates a ring and maps it read-only. After a failure of any of the three opening calls, nothing needs closing. */
static inline int stampring_open(stampring_ring *ring, const char *path);
static inline void stampring_close(stampring_ring *ring);
/* How many sequences are complete. */
static inline int64_t stampring_published(const stampring_ring *ring);
/* A STAMPRING_PUBLISHER_ state. Stores the publisher's epoch unless `epoch` is NULL. */
static inline int stampring_publisher_state(const stampring_ring *ring, int64_t *epoch);
/* How many registered subscribers are alive and will see the next message. */
static inline int stampring_count_subscribers(const stampring_ring *ring);
/* Whether the file has been deleted or replaced. */
static inline bool stampring_is_unlinked(const stampring_ring *ring);

static inline stampring_options stampring_default_options(void);
/* NULL gives the default options. A lossy subscriber without write permission becomes read-only. */
static inline int stampring_subscribe(stampring_subscriber *sub, const char *path, const stampring_options *options);
/* Hands up to `limit` messages and gaps to the handler, and returns how many. Never waits for a message. */
static inline int stampring_poll(stampring_subscriber *sub, stampring_handler handler, void *context, int limit);
/* Sleeps until STAMPRING_READY, STAMPRING_TIMEOUT, STAMPRING_PUBLISHER_CHANGED or STAMPRING_UNLINKED. */
static inline int stampring_wait(stampring_subscriber *sub, int64_t timeout_nanos);
/* 1 if the latest publisher has closed or died and all that it published has been polled, else 0. */
static inline int stampring_finished(stampring_subscriber *sub);
static inline void stampring_unsubscribe(stampring_subscriber *sub);

/* Becomes the publisher of a ring that exists. After an earlier one, closed or killed, the sequence goes on. */
static inline int stampring_publisher_open(stampring_publisher *pub, const char *path);
/* Returns the message's sequence, or STAMPRING_BACK_PRESSURED. */
static inline int64_t stampring_offer(stampring_publisher *pub, int type, const void *data, size_t length);
/* Waits for room, and returns the message's sequence. */
static inline int64_t stampring_publish(stampring_publisher *pub, int type, const void *data, size_t length);
/* Points `data` at room for the next message. Returns the sequence it will have, or STAMPRING_BACK_PRESSURED. */
static inline int64_t stampring_claim(stampring_publisher *pub, int type, size_t length, void **data);
/* Publishes the first `length` claimed bytes, and returns their sequence. */
static inline int64_t stampring_commit(stampring_publisher *pub, size_t length);
static inline void stampring_abort(stampring_publisher *pub);
/* Declares the next `count` sequences lost upstream. Returns the first, or STAMPRING_BACK_PRESSURED. */
static inline int64_t stampring_offer_gap(stampring_publisher *pub, int64_t count);
/* Gives this time to every message from here on. STAMPRING_NO_TIME goes back to the wall clock. */
static inline void stampring_use_time(stampring_publisher *pub, int64_t nanos);
/* Marks the ring closed and wakes its subscribers. An open claim is aborted. */
static inline void stampring_publisher_close(stampring_publisher *pub);

/* ==== Layout: each name is that of a Java class and its constant. A test holds the two and the docs together. ==== */

#define STAMPRING_RING_GEOMETRY_CACHE_LINE 64
#define STAMPRING_RING_GEOMETRY_BLOCK_ALIGNMENT 128
#define STAMPRING_RING_GEOMETRY_AREA_ALIGNMENT 65536
#define STAMPRING_RING_GEOMETRY_MIN_SLOTS 2
#define STAMPRING_RING_GEOMETRY_MAX_SLOTS 0x40000000
#define STAMPRING_RING_GEOMETRY_MAX_SLOT_SIZE 0x100000
#define STAMPRING_RING_GEOMETRY_MAX_MESSAGE 0x40000000
#define STAMPRING_RING_GEOMETRY_MAX_AREA 0x10000000000
#define STAMPRING_RING_GEOMETRY_MAX_ROWS 4096
#define STAMPRING_RING_GEOMETRY_MAX_CONTENT_TYPE 255
#define STAMPRING_RING_GEOMETRY_MAX_SCHEMA 0x400000

#define STAMPRING_FILE_HEADER_MAGIC_OFFSET 0
#define STAMPRING_FILE_HEADER_VERSION_OFFSET 8
#define STAMPRING_FILE_HEADER_KIND_OFFSET 12
#define STAMPRING_FILE_HEADER_REQUIRED_FEATURES_OFFSET 16
#define STAMPRING_FILE_HEADER_OPTIONAL_FEATURES_OFFSET 24
#define STAMPRING_FILE_HEADER_FILE_LENGTH_OFFSET 32
#define STAMPRING_FILE_HEADER_ID_OFFSET 40
#define STAMPRING_FILE_HEADER_CREATED_OFFSET 48
#define STAMPRING_FILE_HEADER_CHECKSUM_OFFSET 56
#define STAMPRING_FILE_HEADER_LENGTH 256
#define STAMPRING_FILE_HEADER_MAGIC 0x474E52504D415453
#define STAMPRING_FILE_HEADER_VERSION 1
#define STAMPRING_FILE_HEADER_KIND_RING 1
#define STAMPRING_FILE_HEADER_KIND_STREAM 2
#define STAMPRING_FILE_HEADER_KIND_STATE 3
#define STAMPRING_FILE_HEADER_FEATURE_TIMESTAMPS 1

#define STAMPRING_RING_HEADER_SLOTS_OFFSET 64
#define STAMPRING_RING_HEADER_SLOT_SIZE_OFFSET 68
#define STAMPRING_RING_HEADER_MAX_MESSAGE_OFFSET 72
#define STAMPRING_RING_HEADER_ROWS_OFFSET 76
#define STAMPRING_RING_HEADER_SPILL_SIZE_OFFSET 80
#define STAMPRING_RING_HEADER_CONTENT_TYPE_LENGTH_OFFSET 88
#define STAMPRING_RING_HEADER_SCHEMA_LENGTH_OFFSET 92
#define STAMPRING_RING_HEADER_METADATA_CHECKSUM_OFFSET 96
#define STAMPRING_RING_HEADER_PREVIOUS_ID_OFFSET 104
#define STAMPRING_RING_HEADER_LAST_USED_ID_OFFSET 112
#define STAMPRING_RING_HEADER_LAST_USED_END_OFFSET 120

#define STAMPRING_SLOT_LAYOUT_STAMP_OFFSET 0
#define STAMPRING_SLOT_LAYOUT_DESCRIPTOR_OFFSET 8
#define STAMPRING_SLOT_LAYOUT_TOUCH_OFFSET 15
#define STAMPRING_SLOT_LAYOUT_PAYLOAD_OFFSET 16
#define STAMPRING_SLOT_LAYOUT_SPILL_OFFSET_OFFSET 16
#define STAMPRING_SLOT_LAYOUT_SPILL_POSITION_OFFSET 24
#define STAMPRING_SLOT_LAYOUT_GAP_FIRST_OFFSET 16
#define STAMPRING_SLOT_LAYOUT_GAP_END_OFFSET 24
#define STAMPRING_SLOT_LAYOUT_INLINE_TIME_OFFSET 16
#define STAMPRING_SLOT_LAYOUT_TIMED_PAYLOAD_OFFSET 24
#define STAMPRING_SLOT_LAYOUT_SPILLED_TIME_OFFSET 32
#define STAMPRING_SLOT_LAYOUT_FORM_INLINE 0
#define STAMPRING_SLOT_LAYOUT_FORM_SPILLED 1
#define STAMPRING_SLOT_LAYOUT_FORM_TOMBSTONE 2
#define STAMPRING_SLOT_LAYOUT_MAX_TYPE 65535

#define STAMPRING_STAMPS_SEQUENCE_LIMIT 0x2000000000000000

#define STAMPRING_FEED_LAYOUT_COUNT_OFFSET 192
#define STAMPRING_FEED_LAYOUT_LAST_OFFSET 200
#define STAMPRING_FEED_LAYOUT_RECORDS_OFFSET 400
#define STAMPRING_FEED_LAYOUT_RECORD_LENGTH 56
#define STAMPRING_FEED_LAYOUT_WORD_OFFSET 0
#define STAMPRING_FEED_LAYOUT_SESSION_OFFSET 8
#define STAMPRING_FEED_LAYOUT_SEQUENCE_OFFSET 16
#define STAMPRING_FEED_LAYOUT_RING_SEQUENCE_OFFSET 24
#define STAMPRING_FEED_LAYOUT_EPOCH_OFFSET 32
#define STAMPRING_FEED_LAYOUT_INPUT_OFFSET 40
#define STAMPRING_FEED_LAYOUT_SINCE_OFFSET 48

#define STAMPRING_PUBLISHER_BLOCK_STATUS_OFFSET 0
#define STAMPRING_PUBLISHER_BLOCK_ORIGIN_ID_OFFSET 8
#define STAMPRING_PUBLISHER_BLOCK_ORIGIN_SHIFT_OFFSET 16
#define STAMPRING_PUBLISHER_BLOCK_ORIGIN_EPOCH_OFFSET 24
#define STAMPRING_PUBLISHER_BLOCK_ENDED_RING_OFFSET 32
#define STAMPRING_PUBLISHER_BLOCK_ENDED_EPOCH_OFFSET 40
#define STAMPRING_PUBLISHER_BLOCK_CURSOR_OFFSET 128
#define STAMPRING_PUBLISHER_BLOCK_WATERMARK_OFFSET 136
#define STAMPRING_PUBLISHER_BLOCK_GAP_FIRST_OFFSET 144
#define STAMPRING_PUBLISHER_BLOCK_GAP_END_OFFSET 152
#define STAMPRING_PUBLISHER_BLOCK_WANTED_OFFSET 160
#define STAMPRING_PUBLISHER_BLOCK_DOORBELL_OFFSET 256
#define STAMPRING_PUBLISHER_BLOCK_EPOCH_LOG_OFFSET 512
#define STAMPRING_PUBLISHER_BLOCK_ENTRY_EPOCH_OFFSET 0
#define STAMPRING_PUBLISHER_BLOCK_ENTRY_FIRST_SEQUENCE_OFFSET 8
#define STAMPRING_PUBLISHER_BLOCK_ENTRY_PID_OFFSET 16
#define STAMPRING_PUBLISHER_BLOCK_ENTRY_PREVIOUS_STATE_OFFSET 24
#define STAMPRING_PUBLISHER_BLOCK_LENGTH 1024
#define STAMPRING_PUBLISHER_BLOCK_EPOCH_LOG_ENTRIES 16
#define STAMPRING_PUBLISHER_BLOCK_ENTRY_LENGTH 32
#define STAMPRING_PUBLISHER_BLOCK_STATE_NONE 0
#define STAMPRING_PUBLISHER_BLOCK_STATE_LIVE 1
#define STAMPRING_PUBLISHER_BLOCK_STATE_CLOSED 2
#define STAMPRING_PUBLISHER_BLOCK_STATE_DEAD 3

#define STAMPRING_ROW_LAYOUT_WORD_OFFSET 0
#define STAMPRING_ROW_LAYOUT_POSITION_OFFSET 8
#define STAMPRING_ROW_LAYOUT_LOST_OFFSET 16
#define STAMPRING_ROW_LAYOUT_JOIN_POINT_OFFSET 24
#define STAMPRING_ROW_LAYOUT_PID_OFFSET 32
#define STAMPRING_ROW_LAYOUT_START_OFFSET 40
#define STAMPRING_ROW_LAYOUT_RUNS_GENERATION_OFFSET 48
#define STAMPRING_ROW_LAYOUT_SURVIVES_LAPS_OFFSET 56
#define STAMPRING_ROW_LAYOUT_NAME_OFFSET 64
#define STAMPRING_ROW_LAYOUT_UPSTREAMS_OFFSET 128
#define STAMPRING_ROW_LAYOUT_DOORBELL_OFFSET 256
#define STAMPRING_ROW_LAYOUT_RUNS_OFFSET 400
#define STAMPRING_ROW_LAYOUT_RUN_FIRST_OFFSET 0
#define STAMPRING_ROW_LAYOUT_RUN_END_OFFSET 8
#define STAMPRING_ROW_LAYOUT_RUN_LENGTH 16
#define STAMPRING_ROW_LAYOUT_MAX_RUNS 7
#define STAMPRING_ROW_LAYOUT_MAX_UPSTREAMS 16
#define STAMPRING_ROW_LAYOUT_LENGTH 512
#define STAMPRING_ROW_LAYOUT_MAX_NAME 63
#define STAMPRING_ROW_LAYOUT_STATE_FREE 0
#define STAMPRING_ROW_LAYOUT_STATE_JOINING 1
#define STAMPRING_ROW_LAYOUT_STATE_ACTIVE 2
#define STAMPRING_ROW_LAYOUT_DELIVERY_LOSSY 1
#define STAMPRING_ROW_LAYOUT_DELIVERY_LOSSLESS 2
#define STAMPRING_ROW_LAYOUT_DELIVERY_DURABLE 3

#define STAMPRING_LOCKS_CLAIM_BASE 0x1000000000000000
#define STAMPRING_LOCKS_ALIVE_BASE 0x1000000100000000
#define STAMPRING_LOCKS_MAX_ROLES 0x100000000
#define STAMPRING_LOCKS_CREATOR 0x1000000200000000
#define STAMPRING_LOCKS_NAME_BASE 0x2000000000000000
#define STAMPRING_LOCKS_PUBLISHER_ROLE 0
#define STAMPRING_LOCKS_FIRST_ROW_ROLE 1
#define STAMPRING_LOCKS_ROLLER_ROLE 65536

#define STAMPRING_DOORBELL_LAYOUT_FLAG_OFFSET 0
#define STAMPRING_DOORBELL_LAYOUT_GENERATION_OFFSET 128
#define STAMPRING_DOORBELL_LAYOUT_MODE_OFFSET 132
#define STAMPRING_DOORBELL_LAYOUT_LENGTH 256
#define STAMPRING_DOORBELL_LAYOUT_MODE_UNFENCED 0
#define STAMPRING_DOORBELL_LAYOUT_MODE_FENCED 1
#define STAMPRING_DOORBELL_LAYOUT_MODE_MUTE 2

/* ==== Code ====================================================================================================== */


#define STAMPRING_FITS_(offset, size, end) static_assert((offset) % (size) == 0 && (offset) + (size) <= (end), #offset)
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the format is little-endian");
static_assert(__GCC_ATOMIC_LLONG_LOCK_FREE == 2 && __GCC_ATOMIC_INT_LOCK_FREE == 2, "shared words need no lock");
static_assert(sizeof(off_t) == 8 && sizeof(size_t) == 8, "locks lie beyond 2^60");
static_assert(STAMPRING_SLOT_LAYOUT_STAMP_OFFSET == 0, "a slot's address is its stamp's");
static_assert(STAMPRING_RING_GEOMETRY_MAX_CONTENT_TYPE < 256, "stampring_ring holds the content type");
static_assert(STAMPRING_ROW_LAYOUT_NAME_OFFSET + STAMPRING_ROW_LAYOUT_MAX_NAME < STAMPRING_ROW_LAYOUT_UPSTREAMS_OFFSET,
              "name");
static_assert(STAMPRING_PUBLISHER_NONE == STAMPRING_PUBLISHER_BLOCK_STATE_NONE
                  && STAMPRING_PUBLISHER_LIVE == STAMPRING_PUBLISHER_BLOCK_STATE_LIVE
                  && STAMPRING_PUBLISHER_CLOSED == STAMPRING_PUBLISHER_BLOCK_STATE_CLOSED
                  && STAMPRING_PUBLISHER_DEAD == STAMPRING_PUBLISHER_BLOCK_STATE_DEAD,
              "the API's states are the file's");
STAMPRING_FITS_(STAMPRING_RING_HEADER_METADATA_CHECKSUM_OFFSET, 4, STAMPRING_FILE_HEADER_LENGTH);
STAMPRING_FITS_(STAMPRING_SLOT_LAYOUT_DESCRIPTOR_OFFSET, 8, STAMPRING_SLOT_LAYOUT_PAYLOAD_OFFSET);
STAMPRING_FITS_(STAMPRING_SLOT_LAYOUT_SPILL_POSITION_OFFSET, 8, STAMPRING_RING_GEOMETRY_CACHE_LINE);
STAMPRING_FITS_(STAMPRING_SLOT_LAYOUT_INLINE_TIME_OFFSET, 8, STAMPRING_SLOT_LAYOUT_TIMED_PAYLOAD_OFFSET);
STAMPRING_FITS_(STAMPRING_SLOT_LAYOUT_SPILLED_TIME_OFFSET, 8, STAMPRING_RING_GEOMETRY_CACHE_LINE);
STAMPRING_FITS_(STAMPRING_SLOT_LAYOUT_GAP_END_OFFSET, 8, STAMPRING_RING_GEOMETRY_CACHE_LINE);
STAMPRING_FITS_(STAMPRING_PUBLISHER_BLOCK_CURSOR_OFFSET, 128, STAMPRING_PUBLISHER_BLOCK_DOORBELL_OFFSET);
STAMPRING_FITS_(STAMPRING_PUBLISHER_BLOCK_DOORBELL_OFFSET, STAMPRING_DOORBELL_LAYOUT_LENGTH,
                STAMPRING_PUBLISHER_BLOCK_EPOCH_LOG_OFFSET);
STAMPRING_FITS_(STAMPRING_PUBLISHER_BLOCK_EPOCH_LOG_OFFSET,
                STAMPRING_PUBLISHER_BLOCK_EPOCH_LOG_ENTRIES * STAMPRING_PUBLISHER_BLOCK_ENTRY_LENGTH,
                STAMPRING_PUBLISHER_BLOCK_LENGTH);
STAMPRING_FITS_(STAMPRING_ROW_LAYOUT_PID_OFFSET, 8, STAMPRING_ROW_LAYOUT_NAME_OFFSET);
STAMPRING_FITS_(STAMPRING_ROW_LAYOUT_DOORBELL_OFFSET, STAMPRING_DOORBELL_LAYOUT_LENGTH, STAMPRING_ROW_LAYOUT_LENGTH);
STAMPRING_FITS_(STAMPRING_DOORBELL_LAYOUT_GENERATION_OFFSET, 4, STAMPRING_DOORBELL_LAYOUT_MODE_OFFSET);
STAMPRING_FITS_(STAMPRING_DOORBELL_LAYOUT_MODE_OFFSET, 4, STAMPRING_DOORBELL_LAYOUT_LENGTH);

/* ---- The system. Strict C hides these, and a feature macro would work only if this header came first. ---- */

extern long stampring_syscall_(long number, ...) __asm__("syscall");
extern int stampring_clock_(int clock, struct timespec *now) __asm__("clock_gettime");
extern int stampring_fallocate_(int fd, off_t offset, off_t length) __asm__("posix_fallocate");
extern int stampring_lstat_(const char *path, struct stat *status) __asm__("lstat");
extern char *stampring_realpath_(const char *path, char *resolved) __asm__("realpath");
extern ssize_t stampring_readlink_(const char *path, char *target, size_t size) __asm__("readlink");

enum {
    STAMPRING_CLOEXEC_ = 02000000,
    STAMPRING_OFD_GETLK_ = 36,
    STAMPRING_OFD_SETLK_ = 37,
    STAMPRING_REALTIME_ = 0,
    STAMPRING_MONOTONIC_ = 1,
    STAMPRING_FUTEX_WAIT_ = 0,
    STAMPRING_FUTEX_WAKE_ = 1,
    STAMPRING_MILLI_ = 1000000,
    STAMPRING_SLEEP_BOUND_ = 40 * STAMPRING_MILLI_,
    STAMPRING_LOCK_WAIT_STEPS_ = 10000, /* of 200 us, for a lock that others hold for microseconds */
    STAMPRING_ATTEMPTS_ = 100,
    STAMPRING_MAX_PATH_ = 4096
};

static inline int64_t stampring_min_(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t stampring_max_(int64_t a, int64_t b) { return a > b ? a : b; }
static inline int64_t stampring_align_(int64_t value, int64_t to) { return (value + to - 1) & -to; }

static inline int64_t stampring_nanos_(int clock) {
    struct timespec now;
    stampring_clock_(clock, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline void stampring_park_(int64_t nanos) {
    struct timespec span = {nanos / 1000000000, nanos % 1000000000};
    stampring_syscall_(SYS_nanosleep, &span, NULL);
}

static inline uint64_t stampring_random_(void) {
    uint64_t random = 0; /* if the kernel has none to give, the time and the pid are enough to tell files apart */
    stampring_syscall_(SYS_getrandom, &random, sizeof random, 1L /* GRND_NONBLOCK */);
    return random ^ (uint64_t)stampring_nanos_(STAMPRING_REALTIME_) ^ (uint64_t)getpid() << 32;
}

/* Returns the lock's type as the call left it, or -1. */
static inline int stampring_fcntl_(int fd, int command, short type, int64_t offset, int64_t length) {
    struct flock lock;
    memset(&lock, 0, sizeof lock);
    lock.l_type = type;
    lock.l_start = offset;
    lock.l_len = length;
    while (fcntl(fd, command, &lock) != 0) {
        if (errno != EINTR) return -1;
    }
    return lock.l_type;
}

/* ---- Errors ---- */

/* Weak, so that all translation units share one. */
extern __thread char stampring_error_[512];
__attribute__((weak)) __thread char stampring_error_[512];

static inline const char *stampring_last_error(void) { return stampring_error_; }

__attribute__((format(printf, 1, 2), cold)) static inline void stampring_set_error_(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(stampring_error_, sizeof stampring_error_, format, arguments);
    va_end(arguments);
    for (char *c = stampring_error_; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == 127) *c = '?';
    }
}

#define STAMPRING_FAIL_(code, ...) (stampring_set_error_(__VA_ARGS__), (int)STAMPRING_E_##code)

/* Declares `name`, or returns from the caller if the value is a failure. */
#define STAMPRING_LET_(name, value) \
    const int64_t name = (value);   \
    if (name < 0) return (int)name

#define STAMPRING_TRY_(call)              \
    do {                                  \
        STAMPRING_LET_(outcome_, (call)); \
    } while (0)

#define STAMPRING_USE_TMPFS_ "put the ring on a tmpfs such as /dev/shm"

/* NULL for a cause that has no known cure. */
static inline const char *stampring_cure_(int number) {
    switch (number) {
    case EPERM: return "see `lsattr`, and the security policy of this process";
    case ENOENT: return "check the path, or create the ring first";
    case EIO: return "see `dmesg` for the device or server that failed";
    case ENOMEM: return "raise `ulimit -v`, or vm.max_map_count if /proc/PID/maps has that many lines";
    case EACCES: return "run as a user whom it and its directories allow (`namei -l` shows them), or have that mode widened";
    case ENODEV: return "its file system cannot share pages, so " STAMPRING_USE_TMPFS_;
    case ENOTDIR: return "a part of the path is a file, so choose another path";
    case ENFILE: return "raise fs.file-max";
    case EMFILE: return "close some, or raise `ulimit -n` (LimitNOFILE in systemd)";
    case EFBIG: return "make it smaller, or raise `ulimit -f` (LimitFSIZE in systemd)";
    case ENOSPC: return "make it smaller, or free some space or some inodes (`df` and `df -i` show which)";
    case EROFS: return "mount it read-write, or use a directory that is";
    case ENAMETOOLONG: return "choose a shorter name";
    case ENOLCK: return "its file system gives no locks, so " STAMPRING_USE_TMPFS_;
    case ELOOP: return "mend the link that leads back to itself";
    case EOPNOTSUPP: return "its file system cannot do that, so " STAMPRING_USE_TMPFS_;
    case ESTALE: return "another host has removed it, so " STAMPRING_USE_TMPFS_;
    case EDQUOT: return "delete some of this user's files, or have the quota raised";
    default: return NULL;
    }
}

static inline int stampring_errno_(const char *action, const char *path) {
    int number = errno;
    const char *cure = stampring_cure_(number);
    struct stat link;
    if (number == ENOENT && stampring_lstat_(path, &link) == 0 && S_ISLNK(link.st_mode))
        cure = "it is a symbolic link to nothing, so remove the link or create its target";
    stampring_set_error_("cannot %s %s: %s%s%s", action, path, strerror(number), cure ? "; " : "", cure ? cure : "");
    if (number == ENOENT) return STAMPRING_E_NOT_FOUND;
    if (number == EACCES || number == EPERM || number == EROFS) return STAMPRING_E_PERMISSION;
    return number == ENOSPC || number == EDQUOT || number == EFBIG ? STAMPRING_E_FULL : STAMPRING_E_SYSTEM;
}

/* Makes a path absolute, so that no later chdir changes what it names. It stays as it is if the working directory has
 * no name that this process can use. */
static inline int stampring_resolve_(const char *path, char resolved[STAMPRING_MAX_PATH_]) {
    size_t length = strlen(path), start = 0;
    struct stat directory;
    if (length == 0 || length >= STAMPRING_MAX_PATH_) return STAMPRING_FAIL_(ARGUMENT, "a path must have 1 to 4095 bytes");
    if (*path != '/' && getcwd(resolved, STAMPRING_MAX_PATH_) && strlen(resolved) + 1 + length < STAMPRING_MAX_PATH_ &&
        stat(resolved, &directory) == 0) {
        start = strlen(resolved);
        if (start > 1) resolved[start++] = '/';
    }
    memcpy(resolved + start, path, length + 1);
    return 0;
}

static inline int stampring_damaged_(const stampring_ring *ring, const char *detail) {
    return STAMPRING_FAIL_(BAD_FILE, "%s is damaged (%s); remove it and create it again", ring->path_, detail);
}

static inline int stampring_check_length_(const stampring_ring *ring, int64_t needed) {
    struct stat file;
    if (fstat(ring->data_fd_, &file) != 0) return stampring_errno_("measure", ring->path_);
    if (file.st_size >= needed) return 0;
    return STAMPRING_FAIL_(BAD_FILE, "%s is truncated (%ld bytes of %ld); remove it and create it again", ring->path_,
                           file.st_size, needed);
}

/* ---- Shared words. Where a load or store is ordered, its caller says what it pairs with. ---- */

#define STAMPRING_WORD_(at) ((int64_t *)(void *)(at))
#define STAMPRING_GET_(at) __atomic_load_n(STAMPRING_WORD_(at), __ATOMIC_RELAXED)
#define STAMPRING_ACQUIRE_(at) __atomic_load_n(STAMPRING_WORD_(at), __ATOMIC_ACQUIRE)
#define STAMPRING_PUT_(at, value) __atomic_store_n(STAMPRING_WORD_(at), (int64_t)(value), __ATOMIC_RELAXED)
#define STAMPRING_RELEASE_(at, value) __atomic_store_n(STAMPRING_WORD_(at), (int64_t)(value), __ATOMIC_RELEASE)

#define STAMPRING_BLOCK_(ring, word) ((ring)->base_ + (ring)->block_offset_ + STAMPRING_PUBLISHER_BLOCK_##word##_OFFSET)
#define STAMPRING_ROW_(ring, row, word) (stampring_row_(ring, row) + STAMPRING_ROW_LAYOUT_##word##_OFFSET)
#define STAMPRING_DOORBELL_(doorbell, word) ((uint32_t *)(void *)((doorbell) + STAMPRING_DOORBELL_LAYOUT_##word##_OFFSET))

static inline unsigned char *stampring_slot_(const stampring_ring *ring, int64_t sequence) {
    return ring->base_ + ring->slots_offset_ + (sequence & (ring->slots - 1)) * ring->slot_size;
}

static inline int64_t stampring_payload_offset_(const stampring_ring *ring) {
    return ring->timestamps ? STAMPRING_SLOT_LAYOUT_TIMED_PAYLOAD_OFFSET : STAMPRING_SLOT_LAYOUT_PAYLOAD_OFFSET;
}

static inline unsigned char *stampring_time_at_(unsigned char *slot, int64_t form) {
    return slot + (form == STAMPRING_SLOT_LAYOUT_FORM_INLINE ? STAMPRING_SLOT_LAYOUT_INLINE_TIME_OFFSET
                                                             : STAMPRING_SLOT_LAYOUT_SPILLED_TIME_OFFSET);
}

static inline unsigned char *stampring_row_(const stampring_ring *ring, int64_t row) {
    return ring->base_ + ring->block_offset_ + STAMPRING_PUBLISHER_BLOCK_LENGTH + row * STAMPRING_ROW_LAYOUT_LENGTH;
}

/* ---- The seqlock on a slot ---- */

static inline int64_t stampring_writing_(int64_t sequence) { return 2 * sequence + 1; }
static inline int64_t stampring_complete_(int64_t sequence) { return 2 * sequence + 2; }
static inline int64_t stampring_length_(int64_t descriptor) { return descriptor & 0xFFFFFFFF; }
static inline int64_t stampring_form_(int64_t descriptor) { return descriptor >> 48 & 0xFF; }

static inline void stampring_begin_write_(unsigned char *slot, int64_t sequence) {
    /* Release, so that a lapped reader who sees this stamp also sees the cursor and watermark that explain it. */
    STAMPRING_RELEASE_(slot, stampring_writing_(sequence));
    __atomic_thread_fence(__ATOMIC_RELEASE); /* stamp before payload; pairs with the fence in stampring_validate_ */
}

static inline void stampring_end_write_(unsigned char *slot, int64_t sequence, int64_t length, int64_t type, int64_t form) {
    STAMPRING_PUT_(slot + STAMPRING_SLOT_LAYOUT_DESCRIPTOR_OFFSET, length | type << 32 | form << 48);
    STAMPRING_RELEASE_(slot, stampring_complete_(sequence)); /* pairs with stampring_stamp_ */
}

static inline int64_t stampring_stamp_(const stampring_ring *ring, int64_t sequence) {
    return STAMPRING_ACQUIRE_(stampring_slot_(ring, sequence)); /* pairs with stampring_end_write_ */
}

static inline bool stampring_validate_(const stampring_ring *ring, int64_t sequence) {
    __atomic_thread_fence(__ATOMIC_ACQUIRE); /* payload before stamp; pairs with the fence in stampring_begin_write_ */
    return STAMPRING_GET_(stampring_slot_(ring, sequence)) == stampring_complete_(sequence);
}

/* ---- What the ring holds ---- */

/* Loads a sequence, adds `plus` and checks it. Pairs with the release that stored it. */
static inline int64_t stampring_sequence_(const stampring_ring *ring, unsigned char *at, uint64_t plus) {
    uint64_t sequence = (uint64_t)STAMPRING_ACQUIRE_(at) + plus;
    if (sequence > STAMPRING_STAMPS_SEQUENCE_LIMIT) return stampring_damaged_(ring, "a sequence is out of range");
    return (int64_t)sequence;
}

static inline int64_t stampring_after_cursor_(const stampring_ring *ring) {
    return stampring_sequence_(ring, STAMPRING_BLOCK_(ring, CURSOR), 1);
}

static inline int64_t stampring_published(const stampring_ring *ring) {
    STAMPRING_LET_(next, stampring_after_cursor_(ring));
    return stampring_stamp_(ring, next) == stampring_complete_(next) ? next + 1 : next;
}

static inline int64_t stampring_oldest_(const stampring_ring *ring, int64_t watermark, int64_t head) {
    int64_t oldest = stampring_min_(stampring_max_(watermark, head - ring->slots), head);
    /* That slot is the very one that the publisher takes next, and it may have begun. */
    return oldest < head && stampring_stamp_(ring, oldest) > stampring_complete_(oldest) ? oldest + 1 : oldest;
}

/* ---- Geometry and header ---- */

static inline bool stampring_within_(int64_t value, int64_t min, int64_t max) { return value >= min && value <= max; }

/* Works out where the parts lie. Returns NULL, or the rule that the sizes break. */
static inline const char *stampring_lay_out_(stampring_ring *ring, uint64_t content_type_length) {
    const int64_t line = STAMPRING_RING_GEOMETRY_CACHE_LINE, area = STAMPRING_RING_GEOMETRY_AREA_ALIGNMENT;
    if (!stampring_within_(ring->slots, STAMPRING_RING_GEOMETRY_MIN_SLOTS, STAMPRING_RING_GEOMETRY_MAX_SLOTS)
        || (ring->slots & (ring->slots - 1)))
        return "the slot count must be a power of two from 2 to 2^30";
    if (!stampring_within_(ring->slot_size, line, STAMPRING_RING_GEOMETRY_MAX_SLOT_SIZE) || ring->slot_size % line)
        return "the slot size must be a multiple of 64 from 64 to 2^20";
    if (ring->slots * ring->slot_size > STAMPRING_RING_GEOMETRY_MAX_AREA)
        return "slot count x slot size must be at most 2^40";
    if (!stampring_within_(ring->max_message, 0, STAMPRING_RING_GEOMETRY_MAX_MESSAGE))
        return "the longest message must be from 0 to 2^30";
    if (!stampring_within_(ring->spill_size, 0, STAMPRING_RING_GEOMETRY_MAX_AREA) || ring->spill_size % line)
        return "the spill size must be a multiple of 64 from 0 to 2^40";
    if (!stampring_within_(ring->max_subscribers, 1, STAMPRING_RING_GEOMETRY_MAX_ROWS))
        return "the number of subscribers must be from 1 to 4096";
    if (content_type_length > STAMPRING_RING_GEOMETRY_MAX_CONTENT_TYPE) return "the content type must fit 255 bytes";
    if (ring->schema_length > STAMPRING_RING_GEOMETRY_MAX_SCHEMA) return "the schema must fit 4 MiB";
    ring->inline_limit_ = stampring_min_(ring->max_message, ring->slot_size - stampring_payload_offset_(ring));
    ring->untimed_limit_ = ring->timestamps ? -1 : ring->inline_limit_;
    if (ring->max_message > ring->inline_limit_ && ring->spill_size < ring->max_message)
        return "the spill area must hold the longest message";

    int64_t metadata_end = STAMPRING_FILE_HEADER_LENGTH + (int64_t)(content_type_length + ring->schema_length);
    int64_t rows = ring->max_subscribers * STAMPRING_ROW_LAYOUT_LENGTH;
    ring->block_offset_ = stampring_align_(metadata_end, STAMPRING_RING_GEOMETRY_BLOCK_ALIGNMENT);
    ring->slots_offset_ = stampring_align_(ring->block_offset_ + STAMPRING_PUBLISHER_BLOCK_LENGTH + rows, area);
    ring->spill_offset_ = stampring_align_(ring->slots_offset_ + ring->slots * ring->slot_size, area);
    ring->length_ = ring->spill_offset_ + ring->spill_size;
    return NULL;
}

static inline uint32_t stampring_crc32c_(const unsigned char *bytes, size_t length) {
    uint32_t crc = 0xFFFFFFFF;
    for (size_t i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0x82F63B78 : 0);
    }
    return ~crc;
}

static inline int64_t stampring_field_(const unsigned char *at, size_t size) {
    int64_t value = 0;
    memcpy(&value, at, size);
    return value;
}

static inline void stampring_set_field_(unsigned char *at, size_t size, int64_t value) { memcpy(at, &value, size); }

#define STAMPRING_FIELD_(name, size) stampring_field_(header + STAMPRING_##name##_OFFSET, size)
#define STAMPRING_SET_FIELD_(name, size, value) \
    stampring_set_field_(header + STAMPRING_##name##_OFFSET, size, (int64_t)(value))

/* Validates a private copy of the header, and returns the content type's length. */
static inline int stampring_decode_(stampring_ring *ring, unsigned char *header) {
    if (STAMPRING_FIELD_(FILE_HEADER_MAGIC, 8) != STAMPRING_FILE_HEADER_MAGIC)
        return STAMPRING_FAIL_(BAD_FILE, "%s is not a Stampring file; check the path", ring->path_);
    STAMPRING_TRY_(stampring_check_length_(ring, STAMPRING_FILE_HEADER_LENGTH));
    int64_t version = STAMPRING_FIELD_(FILE_HEADER_VERSION, 4), checksum = STAMPRING_FIELD_(FILE_HEADER_CHECKSUM, 4);
    if (version > STAMPRING_FILE_HEADER_VERSION)
        return STAMPRING_FAIL_(BAD_FILE, "%s has format version %ld, newer than this header; upgrade Stampring",
                               ring->path_, version);
    STAMPRING_SET_FIELD_(FILE_HEADER_CHECKSUM, 4, 0);
    if (version == 0 || checksum != stampring_crc32c_(header, STAMPRING_FILE_HEADER_LENGTH))
        return stampring_damaged_(ring, "its header checksum is wrong");
    if (STAMPRING_FIELD_(FILE_HEADER_REQUIRED_FEATURES, 8) & ~STAMPRING_FILE_HEADER_FEATURE_TIMESTAMPS)
        return STAMPRING_FAIL_(BAD_FILE, "%s needs features that this header lacks; upgrade Stampring", ring->path_);
    STAMPRING_TRY_(stampring_check_length_(ring, STAMPRING_FIELD_(FILE_HEADER_FILE_LENGTH, 8)));
    if (STAMPRING_FIELD_(FILE_HEADER_KIND, 4) != STAMPRING_FILE_HEADER_KIND_RING)
        return STAMPRING_FAIL_(BAD_FILE, "%s is a Stampring file, but not a ring; check the path", ring->path_);

    ring->id = (uint64_t)STAMPRING_FIELD_(FILE_HEADER_ID, 8);
    ring->timestamps = STAMPRING_FIELD_(FILE_HEADER_REQUIRED_FEATURES, 8) & STAMPRING_FILE_HEADER_FEATURE_TIMESTAMPS;
    ring->slots = STAMPRING_FIELD_(RING_HEADER_SLOTS, 4);
    ring->slot_size = STAMPRING_FIELD_(RING_HEADER_SLOT_SIZE, 4);
    ring->max_message = STAMPRING_FIELD_(RING_HEADER_MAX_MESSAGE, 4);
    ring->max_subscribers = STAMPRING_FIELD_(RING_HEADER_ROWS, 4);
    ring->spill_size = STAMPRING_FIELD_(RING_HEADER_SPILL_SIZE, 8);
    ring->schema_length = (size_t)STAMPRING_FIELD_(RING_HEADER_SCHEMA_LENGTH, 4);
    int64_t content_type_length = STAMPRING_FIELD_(RING_HEADER_CONTENT_TYPE_LENGTH, 4);
    const char *broken = stampring_lay_out_(ring, (uint64_t)content_type_length);
    if (broken) return stampring_damaged_(ring, broken);
    if (ring->length_ != STAMPRING_FIELD_(FILE_HEADER_FILE_LENGTH, 8))
        return stampring_damaged_(ring, "its length does not match its geometry");
    return (int)content_type_length;
}

/* Fills in the zeroed start of a new ring. */
static inline void stampring_encode_(const stampring_ring *ring, const char *content_type, unsigned char *header) {
    unsigned char *metadata = header + STAMPRING_FILE_HEADER_LENGTH;
    size_t length = strlen(content_type);
    memcpy(metadata, content_type, length);
    if (ring->schema_length) memcpy(metadata + length, ring->schema, ring->schema_length);
    STAMPRING_SET_FIELD_(FILE_HEADER_MAGIC, 8, STAMPRING_FILE_HEADER_MAGIC);
    STAMPRING_SET_FIELD_(FILE_HEADER_VERSION, 4, STAMPRING_FILE_HEADER_VERSION);
    STAMPRING_SET_FIELD_(FILE_HEADER_KIND, 4, STAMPRING_FILE_HEADER_KIND_RING);
    STAMPRING_SET_FIELD_(FILE_HEADER_REQUIRED_FEATURES, 8, ring->timestamps ? STAMPRING_FILE_HEADER_FEATURE_TIMESTAMPS : 0);
    STAMPRING_SET_FIELD_(FILE_HEADER_FILE_LENGTH, 8, ring->length_);
    STAMPRING_SET_FIELD_(FILE_HEADER_ID, 8, stampring_random_());
    STAMPRING_SET_FIELD_(FILE_HEADER_CREATED, 8, stampring_nanos_(STAMPRING_REALTIME_) / STAMPRING_MILLI_);
    STAMPRING_SET_FIELD_(RING_HEADER_SLOTS, 4, ring->slots);
    STAMPRING_SET_FIELD_(RING_HEADER_SLOT_SIZE, 4, ring->slot_size);
    STAMPRING_SET_FIELD_(RING_HEADER_MAX_MESSAGE, 4, ring->max_message);
    STAMPRING_SET_FIELD_(RING_HEADER_ROWS, 4, ring->max_subscribers);
    STAMPRING_SET_FIELD_(RING_HEADER_SPILL_SIZE, 8, ring->spill_size);
    STAMPRING_SET_FIELD_(RING_HEADER_CONTENT_TYPE_LENGTH, 4, length);
    STAMPRING_SET_FIELD_(RING_HEADER_SCHEMA_LENGTH, 4, ring->schema_length);
    STAMPRING_SET_FIELD_(RING_HEADER_METADATA_CHECKSUM, 4, stampring_crc32c_(metadata, length + ring->schema_length));
    STAMPRING_SET_FIELD_(FILE_HEADER_CHECKSUM, 4, stampring_crc32c_(header, STAMPRING_FILE_HEADER_LENGTH));
    stampring_set_field_(header + ring->block_offset_ + STAMPRING_PUBLISHER_BLOCK_CURSOR_OFFSET, 8, -1);
}

/* ---- Locks ---- */

/* 1 if taken, 0 if another holds it. */
static inline int stampring_try_lock_(int fd, int64_t offset, const char *path) {
    if (stampring_fcntl_(fd, STAMPRING_OFD_SETLK_, F_WRLCK, offset, 1) >= 0) return 1;
    return errno == EAGAIN || errno == EACCES ? 0 : stampring_errno_("lock", path);
}

static inline int stampring_try_claim_(const stampring_ring *ring, int64_t role) {
    return stampring_try_lock_(ring->lock_fd_, STAMPRING_LOCKS_CLAIM_BASE + role, ring->path_);
}

static inline void stampring_release_claim_(const stampring_ring *ring, int64_t role) {
    stampring_fcntl_(ring->lock_fd_, STAMPRING_OFD_SETLK_, F_UNLCK, STAMPRING_LOCKS_CLAIM_BASE + role, 1);
}

static inline int stampring_declare_alive_(const stampring_ring *ring, int64_t role) {
    for (int step = 0; step < STAMPRING_LOCK_WAIT_STEPS_; step++) {
        int taken = stampring_try_lock_(ring->lock_fd_, STAMPRING_LOCKS_ALIVE_BASE + role, ring->path_);
        if (taken) return taken;
        stampring_park_(200000); /* only a portable process's probe can be in the way */
    }
    return STAMPRING_FAIL_(IN_USE, "a stopped process is in the middle of probing %s; resume it or end it", ring->path_);
}

/* Asks about a read lock, to overlook a portable process's probe. A probe that fails evicts nobody. */
static inline bool stampring_is_alive_(const stampring_ring *ring, int64_t role) {
    int64_t offset = STAMPRING_LOCKS_ALIVE_BASE + role;
    return stampring_fcntl_(ring->data_fd_, STAMPRING_OFD_GETLK_, F_RDLCK, offset, 1) != F_UNLCK;
}

/* ---- Creating ---- */

static inline stampring_config stampring_default_config(void) {
    stampring_config config = {65536, 64, 1 << 20, -1, 64, 0600, NULL, NULL, 0, false};
    return config;
}

/* Deletes what killed creators left in a directory, whose name ends in a slash. */
static inline void stampring_sweep_(const char *directory) {
    DIR *listing = opendir(directory);
    if (!listing) return;
    for (struct dirent *entry; (entry = readdir(listing)) != NULL;) {
        const char *name = entry->d_name;
        char path[STAMPRING_MAX_PATH_ + 256];
        struct stat file;
        if (strlen(name) != 31 || strncmp(name, ".stampring-", 11) != 0 || strcmp(name + 27, ".tmp") != 0) continue;
        snprintf(path, sizeof path, "%s%s", directory, name);
        if (stampring_lstat_(path, &file) != 0 || !S_ISREG(file.st_mode)) continue;
        int fd = open(path, O_RDWR | O_NONBLOCK | STAMPRING_CLOEXEC_);
        if (fd < 0) continue;
        if (stampring_try_lock_(fd, STAMPRING_LOCKS_CREATOR, path) == 1) unlink(path);
        close(fd);
    }
    closedir(listing);
}

/* Fills a temporary file and links it into place. Returns 1 if a rival's sweep took it for an abandoned one. */
static inline int stampring_install_(const stampring_ring *ring, const stampring_config *config, int fd,
                                     const char *temporary, const char *path) {
    STAMPRING_LET_(locked, stampring_try_lock_(fd, STAMPRING_LOCKS_CREATOR, path));
    if (!locked) return 1;
    for (int64_t done = 0; done < ring->length_;) { /* in steps, since tmpfs undoes an interrupted call */
        int64_t step = stampring_min_(64 << 20, ring->length_ - done);
        int number = errno = stampring_fallocate_(fd, done, step);
        if (number == 0) done += step;
        else if (number != EINTR) return stampring_errno_("reserve space for", path);
    }
    void *start = mmap(NULL, (size_t)ring->slots_offset_, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (start == MAP_FAILED) return stampring_errno_("map", path);
    stampring_encode_(ring, config->content_type ? config->content_type : "", (unsigned char *)start);
    munmap(start, (size_t)ring->slots_offset_);
    if (stampring_syscall_(SYS_fchmod, (long)fd, (long)config->mode) != 0) return stampring_errno_("create", path);
    if (link(temporary, path) == 0) return 0; /* unlike a rename, never replaces */
    if (errno == EPERM)
        return STAMPRING_FAIL_(PERMISSION, "cannot create %s: its file system has no hard links; " STAMPRING_USE_TMPFS_, path);
    return errno == ENOENT ? 1 : stampring_errno_("create", path);
}

static inline int stampring_choose_geometry_(stampring_ring *ring, const stampring_config *config) {
    memset(ring, 0, sizeof *ring);
    ring->slots = config->slots;
    ring->slot_size = config->slot_size;
    ring->max_message = config->max_message;
    ring->spill_size = config->spill_size == -1 ? STAMPRING_RING_GEOMETRY_MAX_AREA : config->spill_size;
    ring->max_subscribers = config->max_subscribers;
    ring->timestamps = config->timestamps;
    ring->schema = config->schema;
    ring->schema_length = config->schema ? config->schema_length : 0;
    const char *broken = stampring_lay_out_(ring, config->content_type ? strlen(config->content_type) : 0);
    if (config->mode > 0777 || (config->mode & 0600) != 0600)
        broken = "the mode must be from 0600 to 0777 and let the owner read and write";
    if (broken) return STAMPRING_FAIL_(ARGUMENT, "%s", broken);
    if (config->spill_size == -1) { /* chosen only now that the other sizes are known to be in range */
        int64_t roomy = stampring_max_(128 * ring->slots, 4 * ring->max_message);
        bool spills = ring->max_message > ring->inline_limit_;
        ring->spill_size = spills ? stampring_align_(roomy, STAMPRING_RING_GEOMETRY_CACHE_LINE) : 0;
        ring->length_ = ring->spill_offset_ + ring->spill_size;
    }
    return 0;
}

static inline int stampring_create(const char *path, const stampring_config *config) {
    const stampring_config chosen = config ? *config : stampring_default_config();
    stampring_ring ring;
    STAMPRING_TRY_(stampring_choose_geometry_(&ring, &chosen));
    char resolved[STAMPRING_MAX_PATH_], directory[STAMPRING_MAX_PATH_], temporary[STAMPRING_MAX_PATH_ + 32];
    STAMPRING_TRY_(stampring_resolve_(path, resolved));
    path = resolved;
    const char *slash = strrchr(path, '/');
    snprintf(directory, sizeof directory, "%.*s", slash ? (int)(slash - path) + 1 : 2, slash ? path : "./");
    stampring_sweep_(directory);

    for (int result = 1, attempt = 0; result != 0; attempt++) {
        struct stat file;
        struct statvfs disk;
        if (stampring_lstat_(path, &file) == 0) /* also when a rival won, and took the space that we lacked */
            return STAMPRING_FAIL_(ALREADY_EXISTS, "%s already exists; remove it first, or choose another name", path);
        if (result < 0) return result;
        if (attempt == STAMPRING_ATTEMPTS_)
            return STAMPRING_FAIL_(SYSTEM, "cannot create %s: its temporary file was deleted or locked %d times over; stop "
                                   "what does that to .stampring-*.tmp, or use another directory", path, attempt);
        if (statvfs(directory, &disk) == 0 && disk.f_blocks && disk.f_bfree * disk.f_frsize < (uint64_t)ring.length_) {
            /* at once, rather than fill the file system first */
            result = STAMPRING_FAIL_(FULL, "no space for %s: it needs %ld bytes and %lu are free; make it smaller or the file "
                                     "system larger (in Docker, --shm-size)", path, ring.length_,
                                     (unsigned long)(disk.f_bavail * disk.f_frsize));
            continue;
        }
        snprintf(temporary, sizeof temporary, "%s.stampring-%016lx.tmp", directory, stampring_random_());
        int fd = open(temporary, O_RDWR | O_CREAT | O_EXCL | STAMPRING_CLOEXEC_, 0600);
        if (fd < 0 && errno == ENOENT)
            return STAMPRING_FAIL_(NOT_FOUND, "there is no directory %s; check the path, or create that first", directory);
        if (fd < 0) return stampring_errno_("create a file in", directory);
        result = stampring_install_(&ring, &chosen, fd, temporary, path);
        unlink(temporary);
        close(fd);
    }
    return 0;
}

/* ---- Opening ---- */

typedef enum { STAMPRING_ACCESS_READ_, STAMPRING_ACCESS_CONTROL_, STAMPRING_ACCESS_WRITE_ } stampring_access_;

static inline bool stampring_is_same_(const stampring_ring *ring, const struct stat *file) {
    return file->st_dev == ring->device_ && file->st_ino == ring->inode_;
}

/* A file's time of birth on an overlay, and otherwise 0. An overlay copies a file of a lower layer when it is first opened
 * for writing. Earlier mappings stay on the original, and only this time tells. */
static inline uint64_t stampring_overlay_birth_(int fd) {
    uint64_t answer[32] = {0}; /* struct statfs, and then struct statx */
    if (stampring_syscall_(SYS_fstatfs, (long)fd, answer) != 0 || (uint32_t)answer[0] != 0x794C7630) return 0;
#ifdef SYS_statx
    long empty_path = 0x1000, birth = 0x800;
    if (stampring_syscall_(SYS_statx, (long)fd, "", empty_path, birth, answer) == 0 && (answer[0] & (uint64_t)birth))
        return answer[10] * 1000000000 + (uint32_t)answer[11];
#endif
    return 0;
}

static inline bool stampring_is_unlinked(const stampring_ring *ring) {
    struct stat file;
    if (ring->birth_ && stampring_overlay_birth_(ring->data_fd_) != ring->birth_) return true;
    return stat(ring->path_, &file) == 0 ? !stampring_is_same_(ring, &file) : errno == ENOENT;
}

static inline int stampring_fail_removed_(const stampring_ring *ring) {
    return STAMPRING_FAIL_(NOT_FOUND, "%s was removed while it was being opened; try again", ring->path_);
}

/* Whether an opening failed only because the ring was replaced meanwhile, as by a roll. */
static inline bool stampring_has_successor_(int result, const char *path, int attempt) {
    struct stat file;
    return result == STAMPRING_E_NOT_FOUND && attempt < 100 && stat(path, &file) == 0;
}

/* Opens twice: a lock outlives its descriptor while that is mapped, and cannot be probed through it. */
static inline int stampring_open_file_(stampring_ring *ring) {
    const char *path = ring->path_;
    struct stat file;
    if (stat(path, &file) != 0) return stampring_errno_("open", path);
    if (!S_ISREG(file.st_mode)) return STAMPRING_FAIL_(BAD_FILE, "%s is not a regular file; check the path", path);
    for (int i = 0; i < 2; i++) {
        int fd = open(path, (ring->writable_ ? O_RDWR : O_RDONLY) | O_NONBLOCK | STAMPRING_CLOEXEC_);
        if (fd < 0) return stampring_errno_(ring->writable_ ? "write to" : "read", path);
        *(i == 0 ? &ring->data_fd_ : &ring->lock_fd_) = fd;
        if (fstat(fd, &file) != 0) return stampring_errno_("examine", path);
        if (i == 0) { /* not before: opening it may have made an overlay copy it */
            ring->device_ = file.st_dev;
            ring->inode_ = file.st_ino;
        }
        if (!stampring_is_same_(ring, &file)) return stampring_fail_removed_(ring);
    }
    if (!ring->writable_) ring->birth_ = stampring_overlay_birth_(ring->data_fd_);
    return 0;
}

/* Backs a sparse copy with storage, or else a full file system would show as SIGBUS. */
static inline int stampring_fill_holes_(const stampring_ring *ring) {
    struct stat file;
    if (fstat(ring->data_fd_, &file) != 0 || file.st_blocks * 512 >= ring->length_) return 0;
    for (int64_t done = 0; done < ring->length_; done += 64 << 20) {
        int64_t step = stampring_min_(64 << 20, ring->length_ - done);
        if (stampring_syscall_(SYS_fallocate, (long)ring->data_fd_, 0L, done, step) != 0 && (errno == ENOSPC || errno == EDQUOT))
            return stampring_errno_("reserve space for the holes in", ring->path_);
    }
    return 0;
}

static inline int stampring_map_(stampring_ring *ring, stampring_access_ access) {
    unsigned char header[STAMPRING_FILE_HEADER_LENGTH] = {0};
    STAMPRING_TRY_(stampring_open_file_(ring));
    if (read(ring->data_fd_, header, sizeof header) < 0) return stampring_errno_("read", ring->path_);
    STAMPRING_LET_(type_length, stampring_decode_(ring, header));
    if (ring->writable_) STAMPRING_TRY_(stampring_fill_holes_(ring));
    void *base = mmap(NULL, (size_t)ring->length_, PROT_READ, MAP_SHARED, ring->data_fd_, 0);
    if (base == MAP_FAILED) return stampring_errno_("map", ring->path_);
    ring->base_ = (unsigned char *)base;
    int64_t writable = access == STAMPRING_ACCESS_WRITE_ ? ring->length_ : ring->slots_offset_;
    if (ring->writable_ && mprotect(base, (size_t)writable, PROT_READ | PROT_WRITE) != 0)
        return stampring_errno_("map", ring->path_);

    const unsigned char *metadata = ring->base_ + STAMPRING_FILE_HEADER_LENGTH;
    uint32_t checksum = stampring_crc32c_(metadata, (size_t)type_length + ring->schema_length);
    if (checksum != STAMPRING_FIELD_(RING_HEADER_METADATA_CHECKSUM, 4))
        return stampring_damaged_(ring, "its metadata checksum is wrong");
    memcpy(ring->content_type, metadata, (size_t)type_length);
    ring->schema = metadata + type_length;
    return 0;
}

static inline int stampring_open_as_(stampring_ring *ring, const char *path, stampring_access_ access) {
    memset(ring, 0, sizeof *ring);
    ring->data_fd_ = ring->lock_fd_ = -1;
    ring->writable_ = access != STAMPRING_ACCESS_READ_;
    char resolved[STAMPRING_MAX_PATH_];
    if (stampring_resolve_(path, resolved) == 0) path = resolved; /* or else the system says what is wrong with it */
    ring->path_ = (char *)malloc(strlen(path) + 1);
    if (!ring->path_) return stampring_errno_("open", path);
    strcpy(ring->path_, path);
    int result = stampring_map_(ring, access);
    if (result < 0) stampring_close(ring);
    return result;
}

/* Maps every page in without changing it, or the first lap would pay a fault on each. */
static inline void stampring_pre_touch_(const stampring_ring *ring, bool for_writing) {
    long populate = for_writing ? 23 : 22; /* MADV_POPULATE_WRITE and _READ, from Linux 5.14 */
    if (stampring_syscall_(SYS_madvise, ring->base_, ring->length_, populate) == 0) return;
    for (int64_t at = 0; at < ring->length_; at += 4096) (void)STAMPRING_GET_(ring->base_ + at);
}

static inline int stampring_open(stampring_ring *ring, const char *path) {
    return stampring_open_as_(ring, path, STAMPRING_ACCESS_READ_);
}

static inline void stampring_close(stampring_ring *ring) {
    if (!ring->path_) return;
    if (ring->base_) munmap(ring->base_, (size_t)ring->length_);
    if (ring->lock_fd_ >= 0) {
        /* A child between fork and exec shares the descriptor, and would keep the locks past our close. */
        stampring_fcntl_(ring->lock_fd_, STAMPRING_OFD_SETLK_, F_UNLCK, 0, 0);
        close(ring->lock_fd_);
    }
    if (ring->data_fd_ >= 0) close(ring->data_fd_);
    free(ring->path_);
    memset(ring, 0, sizeof *ring);
}

/* ---- The publisher's status ---- */

static inline int64_t stampring_recorded_status_(const stampring_ring *ring) {
    int64_t status = STAMPRING_ACQUIRE_(STAMPRING_BLOCK_(ring, STATUS)); /* pairs with stampring_set_status_ */
    int64_t state = status & 0xFF;
    if (status < 0 || state > STAMPRING_PUBLISHER_DEAD || (state == STAMPRING_PUBLISHER_NONE) != (status >> 8 == 0))
        return stampring_damaged_(ring, "its publisher status is impossible");
    return status;
}

static inline void stampring_set_status_(const stampring_ring *ring, int64_t epoch, int64_t state) {
    /* Pairs with stampring_recorded_status_: who sees the status sees the epoch's messages. */
    STAMPRING_RELEASE_(STAMPRING_BLOCK_(ring, STATUS), (uint64_t)epoch << 8 | (uint64_t)state);
}

static inline int64_t stampring_probed_status_(const stampring_ring *ring) {
    for (;;) {
        STAMPRING_LET_(status, stampring_recorded_status_(ring));
        if ((status & 0xFF) != STAMPRING_PUBLISHER_LIVE || stampring_is_alive_(ring, STAMPRING_LOCKS_PUBLISHER_ROLE))
            return status;
        if (stampring_recorded_status_(ring) == status) /* or else it closed, or was succeeded, while we probed */
            return (status & ~0xFF) | STAMPRING_PUBLISHER_DEAD;
    }
}

static inline int stampring_publisher_state(const stampring_ring *ring, int64_t *epoch) {
    STAMPRING_LET_(status, stampring_probed_status_(ring));
    if (epoch) *epoch = status >> 8;
    return (int)(status & 0xFF);
}

/* ---- Subscriber rows ---- */

static inline int64_t stampring_role_(int64_t row) { return STAMPRING_LOCKS_FIRST_ROW_ROLE + row; }
static inline int64_t stampring_row_delivery_(int64_t word) { return word >> 8 & 0xFF; }

static inline int64_t stampring_word_(const stampring_ring *ring, int64_t row) {
    return STAMPRING_ACQUIRE_(STAMPRING_ROW_(ring, row, WORD)); /* pairs with stampring_set_word_ */
}

/* Under the row's claim lock. Pairs with stampring_word_: the fields written before the word are visible. */
static inline void stampring_set_word_(const stampring_ring *ring, int64_t row, uint64_t generation, uint64_t delivery,
                                       uint64_t state) {
    STAMPRING_RELEASE_(STAMPRING_ROW_(ring, row, WORD), generation << 16 | delivery << 8 | state);
}

/* Returns the generation, which it keeps. */
static inline uint64_t stampring_free_row_(const stampring_ring *ring, int64_t row) {
    uint64_t generation = (uint64_t)stampring_word_(ring, row) >> 16;
    stampring_set_word_(ring, row, generation, 0, STAMPRING_ROW_LAYOUT_STATE_FREE);
    return generation;
}

static inline bool stampring_is_taken_(int64_t word) {
    return stampring_within_(word & 0xFF, STAMPRING_ROW_LAYOUT_STATE_JOINING, STAMPRING_ROW_LAYOUT_STATE_ACTIVE)
           && stampring_within_(stampring_row_delivery_(word), STAMPRING_ROW_LAYOUT_DELIVERY_LOSSY,
                                STAMPRING_ROW_LAYOUT_DELIVERY_DURABLE);
}

static inline bool stampring_is_active_(int64_t word) {
    return stampring_is_taken_(word) && (word & 0xFF) == STAMPRING_ROW_LAYOUT_STATE_ACTIVE;
}

static inline bool stampring_is_durable_(int64_t word) {
    return stampring_is_active_(word) && stampring_row_delivery_(word) == STAMPRING_ROW_LAYOUT_DELIVERY_DURABLE;
}

static inline bool stampring_is_dead_(const stampring_ring *ring, int64_t row, int64_t word) {
    return stampring_is_taken_(word) && !stampring_is_durable_(word) && !stampring_is_alive_(ring, stampring_role_(row))
           && stampring_word_(ring, row) == word;
}

/* Frees a dead subscriber's row. Holding its claim lock proves that no newcomer has taken it meanwhile. */
static inline void stampring_reap_(const stampring_ring *ring, int64_t row) {
    if (stampring_try_claim_(ring, stampring_role_(row)) != 1) return;
    if (!stampring_is_durable_(stampring_word_(ring, row))) stampring_free_row_(ring, row);
    stampring_release_claim_(ring, stampring_role_(row));
}

static inline int stampring_count_subscribers(const stampring_ring *ring) {
    int count = 0;
    for (int64_t row = 0; row < ring->max_subscribers; row++)
        count += stampring_is_active_(stampring_word_(ring, row)) && stampring_is_alive_(ring, stampring_role_(row));
    return count;
}

/* Whether a follower may still need the last position in this row. */
static inline bool stampring_is_followed_(const stampring_ring *ring, int64_t row) {
    uint64_t wanted = (uint64_t)stampring_word_(ring, row) >> 16 << 16 | (uint64_t)(row + 1);
    for (int64_t other = 0; other < ring->max_subscribers; other++) {
        const uint64_t *links = (const uint64_t *)(const void *)STAMPRING_ROW_(ring, other, UPSTREAMS);
        if (!stampring_is_taken_(stampring_word_(ring, other))) continue;
        for (int i = 0; i < STAMPRING_ROW_LAYOUT_MAX_UPSTREAMS; i++) {
            uint64_t link = __atomic_load_n(links + i, __ATOMIC_RELAXED);
            if (link == wanted) return true;
            if (link == 0) break;
        }
    }
    return false;
}

static inline int64_t stampring_claim_row_(const stampring_ring *ring) {
    for (int64_t row = 0; row < ring->max_subscribers; row++) {
        if (stampring_is_dead_(ring, row, stampring_word_(ring, row))) stampring_reap_(ring, row);
    }
    bool changing_hands = true;
    for (int step = 0; changing_hands && step < STAMPRING_LOCK_WAIT_STEPS_; step++) {
        if (step > 0) stampring_park_(200000);
        changing_hands = false;
        for (int64_t row = 0; row < ring->max_subscribers; row++) {
            int64_t word = stampring_word_(ring, row);
            if (stampring_is_taken_(word) && !stampring_is_dead_(ring, row, word)) continue;
            changing_hands = true;
            if (step == 0 && stampring_is_followed_(ring, row)) continue; /* only if there is no other */
            STAMPRING_LET_(claimed, stampring_try_claim_(ring, stampring_role_(row)));
            if (claimed && !stampring_is_durable_(stampring_word_(ring, row))) return row;
            if (claimed) stampring_release_claim_(ring, stampring_role_(row)); /* a durable one came and went */
        }
    }
    return STAMPRING_FAIL_(FULL, "all %ld subscriber rows of %s are taken; close or forget a subscriber, or create the "
                           "ring with more rows", ring->max_subscribers, ring->path_);
}

/*
 * ---- When a reader pauses ----
 * Pauses speed up a publisher that runs at full speed, but to one that sets its own pace they only add latency, and the one
 * way to tell the two apart is to try. So in heavy traffic the reader tries now and then, and stops as soon as a sample is
 * no faster than those before the try. After each failure the next try is further off. A pace is in nanoseconds per cache
 * line. This is Java's ThrottlePolicy, with constants of its own.
 */

enum {
    STAMPRING_HEAVY_PACE_ = 250,
    STAMPRING_GROWTH_ = 4,
    STAMPRING_LONGEST_WAIT_ = 2048,
    STAMPRING_SLOW_SAMPLE_WEIGHT_ = 32,
    STAMPRING_SHORTEST_RUN_ = 16, /* even pauses that pay stop, since the traffic may have changed under its baseline */
    STAMPRING_LONGEST_RUN_ = 1024,
    STAMPRING_SLOW_SAMPLE_COST_ = 4, /* in fast samples: that forgives an interruption, but not silences */
    STAMPRING_MOST_CREDIT_ = 3 * STAMPRING_SLOW_SAMPLE_COST_
};
#define STAMPRING_WORTHWHILE_GAIN_ 1.2
#define STAMPRING_SLOWDOWN_ 1.5 /* traffic that has slowed so much since the last try gets the next sooner */

static inline stampring_policy_ stampring_new_policy_(void) {
    stampring_policy_ policy;
    memset(&policy, 0, sizeof policy);
    policy.baseline = STAMPRING_HEAVY_PACE_;
    policy.wait = STAMPRING_BASELINE_SAMPLES_;
    policy.run_length = STAMPRING_SHORTEST_RUN_;
    return policy;
}

static inline bool stampring_is_too_slow_(const stampring_policy_ *policy, double pace) {
    return policy->throttling && pace * STAMPRING_WORTHWHILE_GAIN_ > policy->baseline;
}

static inline void stampring_consider_starting_(stampring_policy_ *policy, double pace) {
    if (pace > (int)STAMPRING_HEAVY_PACE_) return;
    int weight = pace > STAMPRING_SLOWDOWN_ * policy->baseline ? (int)STAMPRING_SLOW_SAMPLE_WEIGHT_ : 1;
    policy->waited += STAMPRING_BASELINE_SAMPLES_ * weight;
    if (policy->waited < policy->wait) return;
    policy->throttling = true;
    policy->baseline = pace;
    policy->waited = policy->run = policy->credit = 0;
}

static inline void stampring_consider_stopping_(stampring_policy_ *policy, double pace) {
    if (stampring_is_too_slow_(policy, pace)) policy->credit -= STAMPRING_SLOW_SAMPLE_COST_;
    else if (policy->credit < STAMPRING_MOST_CREDIT_) policy->credit++;
    if (++policy->run < policy->run_length && policy->credit >= 0) return;
    policy->throttling = false;
    if (policy->run >= STAMPRING_SHORTEST_RUN_) policy->wait = STAMPRING_BASELINE_SAMPLES_;
    else policy->wait = (int)stampring_min_(STAMPRING_GROWTH_ * policy->wait, STAMPRING_LONGEST_WAIT_);
    int64_t longer = stampring_min_(STAMPRING_GROWTH_ * policy->run_length, STAMPRING_LONGEST_RUN_);
    int64_t shorter = stampring_max_(policy->run_length / STAMPRING_GROWTH_, STAMPRING_SHORTEST_RUN_);
    policy->run_length = (int)(policy->credit >= 0 ? longer : shorter);
}

static inline void stampring_on_sample_(stampring_policy_ *policy, double pace) {
    if (policy->throttling) {
        stampring_consider_stopping_(policy, pace);
        return;
    }
    int at = policy->recorded++;
    for (; at > 0 && policy->recent[at - 1] > pace; at--) policy->recent[at] = policy->recent[at - 1];
    policy->recent[at] = pace;
    if (policy->recorded < STAMPRING_BASELINE_SAMPLES_) return;
    policy->recorded = 0;
    stampring_consider_starting_(policy, policy->recent[STAMPRING_BASELINE_SAMPLES_ / 2]);
}

/* ---- Joining ---- */

static inline stampring_options stampring_default_options(void) {
    stampring_options options = {STAMPRING_LOSSY, STAMPRING_FROM_LATEST, 0, NULL, false};
    return options;
}

/* Times need not rise, so a binary search could pass over a message. Returns `end` if there is none. */
static inline int64_t stampring_find_time_(const stampring_ring *ring, int64_t first, int64_t end, int64_t nanos) {
    if (!ring->timestamps)
        return STAMPRING_FAIL_(ARGUMENT, "%s has no timestamps, so a subscriber cannot start at a time; start at a "
                               "sequence, or create the ring with timestamps", ring->path_);
    for (int64_t sequence = first; sequence < end; sequence++) {
        if (stampring_stamp_(ring, sequence) != stampring_complete_(sequence)) continue;
        unsigned char *slot = stampring_slot_(ring, sequence);
        int64_t form = stampring_form_(STAMPRING_GET_(slot + STAMPRING_SLOT_LAYOUT_DESCRIPTOR_OFFSET));
        if (form != STAMPRING_SLOT_LAYOUT_FORM_TOMBSTONE && STAMPRING_GET_(stampring_time_at_(slot, form)) >= nanos
            && stampring_validate_(ring, sequence))
            return sequence;
    }
    return end;
}

static inline int64_t stampring_start_(const stampring_ring *ring, const stampring_options *options) {
    if (options->from == STAMPRING_FROM_SEQUENCE) return options->start;
    if (options->from == STAMPRING_FROM_LATEST) return stampring_published(ring);
    STAMPRING_LET_(watermark, stampring_sequence_(ring, STAMPRING_BLOCK_(ring, WATERMARK), 0));
    STAMPRING_LET_(head, stampring_published(ring));
    STAMPRING_LET_(gap_end, stampring_sequence_(ring, STAMPRING_BLOCK_(ring, GAP_END), 0));
    /* A gap that is still being written, perhaps by a publisher that has died, takes its slots already. */
    int64_t oldest = stampring_min_(stampring_oldest_(ring, watermark, stampring_max_(head, gap_end)), head);
    if (options->from == STAMPRING_FROM_TIME) return stampring_find_time_(ring, oldest, head, options->start);
    return options->from == STAMPRING_FROM_LAST ? stampring_max_(oldest, head - options->start) : oldest;
}

/* Takes a row, and returns the first sequence to read. */
static inline int64_t stampring_join_(stampring_subscriber *sub, const stampring_options *options) {
    const stampring_ring *ring = &sub->ring;
    const char *name = options->name ? options->name : "";
    const bool lossless = options->delivery == STAMPRING_LOSSLESS;
    const uint64_t delivery = lossless ? STAMPRING_ROW_LAYOUT_DELIVERY_LOSSLESS : STAMPRING_ROW_LAYOUT_DELIVERY_LOSSY;
    STAMPRING_LET_(row, stampring_claim_row_(ring));
    STAMPRING_LET_(provisional, stampring_start_(ring, options));
    sub->row_ = row;

    uint64_t generation = stampring_free_row_(ring, row) + 1;
    stampring_set_word_(ring, row, generation, 0, STAMPRING_ROW_LAYOUT_STATE_FREE); /* for its last owner's followers */
    __atomic_thread_fence(__ATOMIC_RELEASE); /* word before fields; pairs with Java's SubscriberTable.name */
    STAMPRING_TRY_(stampring_declare_alive_(ring, stampring_role_(row)));
    *STAMPRING_ROW_(ring, row, NAME) = (unsigned char)strlen(name);
    memcpy(STAMPRING_ROW_(ring, row, NAME) + 1, name, strlen(name));
    STAMPRING_PUT_(STAMPRING_ROW_(ring, row, PID), getpid());
    STAMPRING_PUT_(STAMPRING_ROW_(ring, row, LOST), 0);
    STAMPRING_PUT_(STAMPRING_ROW_(ring, row, POSITION), provisional);
    STAMPRING_PUT_(STAMPRING_ROW_(ring, row, UPSTREAMS), 0); /* it follows nobody, and wakes nobody */
    __atomic_store_n(STAMPRING_DOORBELL_(STAMPRING_ROW_(ring, row, DOORBELL), MODE),
                     STAMPRING_DOORBELL_LAYOUT_MODE_MUTE, __ATOMIC_RELAXED);
    stampring_set_word_(ring, row, generation, delivery, STAMPRING_ROW_LAYOUT_STATE_JOINING);

    __atomic_thread_fence(__ATOMIC_SEQ_CST); /* row before cursor; pairs with the fence in stampring_scan_ */
    STAMPRING_LET_(join_point, stampring_published(ring));
    STAMPRING_PUT_(STAMPRING_ROW_(ring, row, JOIN_POINT), join_point);
    STAMPRING_LET_(start, stampring_start_(ring, options));
    STAMPRING_PUT_(STAMPRING_ROW_(ring, row, START), start);
    STAMPRING_RELEASE_(STAMPRING_ROW_(ring, row, POSITION), start); /* pairs with stampring_gating_position_ */
    stampring_set_word_(ring, row, generation, delivery, STAMPRING_ROW_LAYOUT_STATE_ACTIVE);
    if (lossless) sub->join_point_ = join_point;
    __atomic_thread_fence(__ATOMIC_SEQ_CST); /* row before lock; pairs with Java's Roll.tryToReplace */
    for (int step = 0; stampring_is_alive_(ring, STAMPRING_LOCKS_ROLLER_ROLE) && !stampring_is_unlinked(ring); step++) {
        if (step == STAMPRING_LOCK_WAIT_STEPS_)
            return STAMPRING_FAIL_(IN_USE, "a stopped process is in the middle of rolling %s; resume it or end it", ring->path_);
        stampring_park_(200000);
    }
    return stampring_is_unlinked(ring) ? stampring_fail_removed_(ring) : start;
}

static inline int stampring_attach_(stampring_subscriber *sub, const stampring_options *options) {
    const stampring_ring *ring = &sub->ring;
    sub->copy_ = (unsigned char *)malloc((size_t)ring->max_message + 1);
    if (!sub->copy_) return stampring_errno_("allocate a buffer for", ring->path_);
    stampring_pre_touch_(ring, false);
    STAMPRING_LET_(start, ring->writable_ ? stampring_join_(sub, options) : stampring_start_(ring, options));
    STAMPRING_LET_(status, stampring_probed_status_(ring));
    sub->position = start;
    sub->reported_status_ = sub->probed_status_ = status;
    sub->last_probe_ = sub->last_file_check_ = stampring_nanos_(STAMPRING_MONOTONIC_);
    sub->throttle_.eager = options->eager;
    sub->throttle_.caught_up_at = start;
    sub->throttle_.sample_start = sub->last_probe_;
    sub->throttle_.policy = stampring_new_policy_();
    return 0;
}

static inline int stampring_subscribe_once_(stampring_subscriber *sub, const char *path, const stampring_options *options) {
    const stampring_options chosen = options ? *options : stampring_default_options();
    memset(sub, 0, sizeof *sub);
    sub->row_ = sub->idle_position_ = -1;
    sub->join_point_ = INT64_MAX;
    if (chosen.name && strlen(chosen.name) > STAMPRING_ROW_LAYOUT_MAX_NAME)
        return STAMPRING_FAIL_(ARGUMENT, "a subscriber's name must fit 63 bytes");
    if (chosen.from != STAMPRING_FROM_TIME && !stampring_within_(chosen.start, 0, STAMPRING_STAMPS_SEQUENCE_LIMIT))
        return STAMPRING_FAIL_(ARGUMENT, "the start must be from 0 to 2^61, not %ld", chosen.start);
    bool read_only = chosen.delivery == STAMPRING_READ_ONLY;
    int result = stampring_open_as_(&sub->ring, path, read_only ? STAMPRING_ACCESS_READ_ : STAMPRING_ACCESS_CONTROL_);
    if (result == STAMPRING_E_PERMISSION && chosen.delivery == STAMPRING_LOSSY) result = stampring_open(&sub->ring, path);
    if (result == 0) result = stampring_attach_(sub, &chosen);
    if (result < 0) stampring_unsubscribe(sub);
    return result;
}

static inline int stampring_subscribe(stampring_subscriber *sub, const char *path, const stampring_options *options) {
    for (int attempt = 1;; attempt++) {
        int result = stampring_subscribe_once_(sub, path, options);
        if (!stampring_has_successor_(result, path, attempt)) return result;
    }
}

static inline void stampring_unsubscribe(stampring_subscriber *sub) {
    if (!sub->ring.base_) return;
    if (sub->row_ >= 0) stampring_free_row_(&sub->ring, sub->row_);
    free(sub->copy_);
    stampring_close(&sub->ring);
}

/* ---- Reading. These return 1 with an event, or 0 if the sequence is not published yet. ---- */

static inline int stampring_damaged_slot_(const stampring_ring *ring) {
    return stampring_damaged_(ring, "a slot holds what no publisher writes");
}

static inline int stampring_lapped_(stampring_subscriber *sub, stampring_event *event) {
    const stampring_ring *ring = &sub->ring;
    const int64_t sequence = event->sequence;
    int64_t overwriter = (stampring_max_(stampring_stamp_(ring, sequence), 0) - 1) >> 1;
    STAMPRING_LET_(watermark, stampring_sequence_(ring, STAMPRING_BLOCK_(ring, WATERMARK), 0));
    STAMPRING_LET_(declared_end, stampring_sequence_(ring, STAMPRING_BLOCK_(ring, GAP_END), 0));
    STAMPRING_LET_(declared_first, stampring_sequence_(ring, STAMPRING_BLOCK_(ring, GAP_FIRST), 0));
    STAMPRING_LET_(published, stampring_published(ring));
    int64_t head = stampring_max_(published, declared_end);
    if (sequence >= head || overwriter <= sequence || overwriter >= head + ring->slots
        || (overwriter - sequence) % ring->slots)
        return stampring_damaged_slot_(ring);
    int64_t resume = stampring_max_(stampring_oldest_(ring, watermark, head), sequence + 1);
    /* Lapped twice within one lap: give up half of what is left, or it would happen again at once. */
    if (sub->join_point_ == INT64_MAX && sequence < sub->head_when_last_lapped_ && sub->head_when_last_lapped_ < head)
        resume += (head - resume) / 2;
    sub->head_when_last_lapped_ = head;
    if (sequence < sub->join_point_) resume = stampring_min_(resume, sub->join_point_);
    event->lost = (resume >= declared_first && resume < declared_end ? declared_end : resume) - sequence;
    if (sub->join_point_ != INT64_MAX) /* for its followers; pairs with Java's FinishedRuns.start */
        STAMPRING_RELEASE_(STAMPRING_ROW_(ring, sub->row_, START), sequence + event->lost);
    return 1;
}

static inline int stampring_not_a_message_(stampring_subscriber *sub, stampring_event *event, int64_t descriptor) {
    const stampring_ring *ring = &sub->ring;
    int64_t end = STAMPRING_GET_(stampring_slot_(ring, event->sequence) + STAMPRING_SLOT_LAYOUT_GAP_END_OFFSET);
    if (!stampring_validate_(ring, event->sequence)) return stampring_lapped_(sub, event);
    STAMPRING_LET_(declared_end, stampring_sequence_(ring, STAMPRING_BLOCK_(ring, GAP_END), 0));
    if (stampring_form_(descriptor) != STAMPRING_SLOT_LAYOUT_FORM_TOMBSTONE || end <= event->sequence
        || end > declared_end)
        return stampring_damaged_slot_(ring);
    event->lost = end - event->sequence;
    return 1;
}

static inline int stampring_read_(stampring_subscriber *sub, stampring_event *event) {
    const stampring_ring *ring = &sub->ring;
    const int64_t sequence = event->sequence;
    int64_t stamp = stampring_stamp_(ring, sequence);
    /* Compare, and never wait for an odd stamp to clear: its writer may be dead. */
    if (stamp < stampring_complete_(sequence)) return 0;
    if (stamp > stampring_complete_(sequence)) return stampring_lapped_(sub, event);

    /* Until the stamp is validated these may be torn, so each is loaded once and bounded before it is used. */
    unsigned char *slot = stampring_slot_(ring, sequence);
    int64_t descriptor = STAMPRING_GET_(slot + STAMPRING_SLOT_LAYOUT_DESCRIPTOR_OFFSET);
    int64_t length = stampring_length_(descriptor);
    const unsigned char *payload = slot + STAMPRING_SLOT_LAYOUT_PAYLOAD_OFFSET;
    int64_t form = stampring_form_(descriptor), nanos = STAMPRING_NO_TIME;
    if (form != STAMPRING_SLOT_LAYOUT_FORM_INLINE || length > ring->untimed_limit_) {
        if (form == STAMPRING_SLOT_LAYOUT_FORM_INLINE && length <= ring->inline_limit_) {
            payload = slot + STAMPRING_SLOT_LAYOUT_TIMED_PAYLOAD_OFFSET;
        } else {
            int64_t offset = STAMPRING_GET_(slot + STAMPRING_SLOT_LAYOUT_SPILL_OFFSET_OFFSET);
            if (form != STAMPRING_SLOT_LAYOUT_FORM_SPILLED || length > ring->max_message
                || !stampring_within_(offset, 0, ring->spill_size - length))
                return stampring_not_a_message_(sub, event, descriptor);
            payload = ring->base_ + ring->spill_offset_ + offset;
        }
        if (ring->timestamps) nanos = STAMPRING_GET_(stampring_time_at_(slot, form));
    }
    if (sequence < sub->join_point_) {
        memcpy(sub->copy_, payload, (size_t)length);
        if (!stampring_validate_(ring, sequence)) return stampring_lapped_(sub, event);
        payload = sub->copy_;
    }
    event->type = (int)(descriptor >> 32 & STAMPRING_SLOT_LAYOUT_MAX_TYPE);
    event->data = payload;
    event->length = (size_t)length;
    event->time = nanos;
    return 1;
}

static inline bool stampring_is_ready_(const stampring_subscriber *sub) {
    return stampring_stamp_(&sub->ring, sub->position) >= stampring_complete_(sub->position);
}

/* Fails if the cursor has passed a sequence whose stamp says "not yet": we would wait for it for ever. */
static inline int stampring_check_not_stuck_(const stampring_subscriber *sub) {
    STAMPRING_LET_(next, stampring_after_cursor_(&sub->ring));
    return next > sub->position && !stampring_is_ready_(sub) ? stampring_damaged_slot_(&sub->ring) : 0;
}

/*
 * ---- Polling ----
 * Right behind a publisher that runs at full speed, a reader takes each cache line away while it is being written. The
 * cure is a pause whenever the reader has caught up, in which the publisher gets ahead. A pause hides no message: each poll
 * in it delivers one, and takes about as long as a cache miss. This is Java's ReadThrottle.
 */

enum {
    STAMPRING_PAUSE_NANOS_ = 32000,
    STAMPRING_STEP_NANOS_ = 400, /* from one poll to the next in a pause; what the caller spends on other things counts */
    STAMPRING_SAMPLE_LINES_ = 1024
};

/* Spins until a step has passed since `start`, and returns the time. */
static inline int64_t stampring_finish_step_(int64_t start) {
    for (;;) {
        int64_t now = stampring_nanos_(STAMPRING_MONOTONIC_);
        if (now - start >= STAMPRING_STEP_NANOS_) return now;
    }
}

/* Returns whether the pause goes on. */
static inline bool stampring_step_(stampring_throttle_ *throttle) {
    throttle->last_step = stampring_finish_step_(throttle->last_step);
    return throttle->paused = throttle->last_step - throttle->pause_start < STAMPRING_PAUSE_NANOS_;
}

/* Ends the sample if it is full, or if pauses have made it slow. Returns the time. */
static inline int64_t stampring_sample_(stampring_throttle_ *throttle) {
    const int64_t now = stampring_nanos_(STAMPRING_MONOTONIC_), full = STAMPRING_SAMPLE_LINES_;
    const double elapsed = (double)(now - throttle->sample_start);
    if (throttle->sample_lines >= full || stampring_is_too_slow_(&throttle->policy, elapsed / (double)full)) {
        stampring_on_sample_(&throttle->policy, elapsed / (double)stampring_max_(1, throttle->sample_lines));
        throttle->sample_start = now;
        throttle->sample_lines = 0;
    }
    return now;
}

static inline void stampring_on_caught_up_(stampring_subscriber *sub) {
    stampring_throttle_ *throttle = &sub->throttle_;
    const int64_t run = stampring_min_(sub->position - throttle->caught_up_at, INT32_MAX);
    throttle->caught_up_at = sub->position;
    if (throttle->eager) return;
    /* The last message stands for the others in its length. */
    int64_t lines = run * (1 + throttle->last_length / STAMPRING_RING_GEOMETRY_CACHE_LINE);
    throttle->sample_lines = stampring_min_(throttle->sample_lines + lines, INT64_MAX / 2);
    /* While messages come one at a time there is nothing to gain, so not even the clock is read. */
    if (throttle->policy.throttling ? throttle->paused : run <= 1 || throttle->sample_lines < STAMPRING_SAMPLE_LINES_) return;
    throttle->pause_start = throttle->last_step = stampring_sample_(throttle);
    /* If nothing comes within a step, the publisher has stopped for now, or is this very thread. */
    if (throttle->policy.throttling) stampring_finish_step_(throttle->pause_start);
    throttle->paused = throttle->policy.throttling && stampring_is_ready_(sub);
}

static inline int stampring_check_open_(const stampring_ring *ring) {
    return ring->base_ ? 0 : STAMPRING_FAIL_(ARGUMENT, "this handle is closed; open it first");
}

static inline int stampring_poll(stampring_subscriber *sub, stampring_handler handler, void *context, int limit) {
    STAMPRING_TRY_(stampring_check_open_(&sub->ring));
    if (limit <= 0) return STAMPRING_FAIL_(ARGUMENT, "the limit must be at least 1, not %d", limit);
    if (sub->throttle_.paused && stampring_step_(&sub->throttle_)) limit = 1;
    int count = 0, found = 0;
    for (bool more = true; more && count < limit; count++) {
        stampring_event event = {sub->position, 0, 0, NULL, 0, STAMPRING_NO_TIME};
        found = stampring_read_(sub, &event);
        if (found <= 0) break;
        sub->throttle_.last_length = (int64_t)event.length;
        more = handler(context, &event);
        sub->position += event.lost ? event.lost : 1;
        sub->received += !event.lost;
        sub->lost += event.lost;
        if (event.lost && sub->row_ >= 0) STAMPRING_PUT_(STAMPRING_ROW_(&sub->ring, sub->row_, LOST), sub->lost);
    }
    if (count > 0 && sub->row_ >= 0) /* pairs with stampring_gating_position_ */
        STAMPRING_RELEASE_(STAMPRING_ROW_(&sub->ring, sub->row_, POSITION), sub->position);
    if (found < 0) return found;
    if (found == 0 && sub->position != sub->throttle_.caught_up_at) stampring_on_caught_up_(sub);
    /* An idle reader stays off the cursor's cache line, but for a rare look for damage. */
    return count == 0 && ++sub->empty_polls_ % 4096 == 0 ? stampring_check_not_stuck_(sub) : count;
}

/* ---- Waiting. The status is read before the last look for data: a publisher may publish and close in between. ---- */

/* Only a death takes a system call to see, and that is looked for now and then. */
static inline int64_t stampring_status_(stampring_subscriber *sub, int64_t now) {
    STAMPRING_LET_(recorded, stampring_recorded_status_(&sub->ring));
    if ((recorded & 0xFF) != STAMPRING_PUBLISHER_LIVE) return recorded;
    if (now - sub->last_probe_ >= 20 * STAMPRING_MILLI_) {
        sub->last_probe_ = now;
        STAMPRING_TRY_(stampring_check_length_(&sub->ring, sub->ring.length_));
        STAMPRING_LET_(probed, stampring_probed_status_(&sub->ring));
        sub->probed_status_ = probed;
    }
    return sub->probed_status_ >> 8 >= recorded >> 8 ? sub->probed_status_ : recorded;
}

static inline int stampring_finished(stampring_subscriber *sub) {
    STAMPRING_TRY_(stampring_check_open_(&sub->ring));
    if (stampring_is_ready_(sub)) return 0;
    STAMPRING_LET_(status, stampring_status_(sub, stampring_nanos_(STAMPRING_MONOTONIC_)));
    if ((status & 0xFF) == STAMPRING_PUBLISHER_NONE || (status & 0xFF) == STAMPRING_PUBLISHER_LIVE) return 0;
    STAMPRING_TRY_(stampring_check_not_stuck_(sub));
    return !stampring_is_ready_(sub);
}

static inline int stampring_newly_unlinked_(stampring_subscriber *sub, int64_t now) {
    if (now - stampring_max_(sub->idle_since_, sub->last_file_check_) < STAMPRING_SLEEP_BOUND_) return 0;
    sub->last_file_check_ = now;
    STAMPRING_TRY_(stampring_check_length_(&sub->ring, sub->ring.length_));
    STAMPRING_TRY_(stampring_check_not_stuck_(sub));
    return !sub->unlink_reported_ && stampring_is_unlinked(&sub->ring);
}

/* Asks to be woken, and returns the doorbell's mode. */
static inline uint32_t stampring_announce_(const stampring_ring *ring, uint32_t *generation) {
    unsigned char *doorbell = STAMPRING_BLOCK_(ring, DOORBELL);
    /* Pairs with stampring_wake_. */
    *generation = __atomic_load_n(STAMPRING_DOORBELL_(doorbell, GENERATION), __ATOMIC_ACQUIRE);
    if (!ring->writable_) return STAMPRING_DOORBELL_LAYOUT_MODE_MUTE;
    __atomic_store_n(STAMPRING_DOORBELL_(doorbell, FLAG), 1, __ATOMIC_RELEASE);
    __atomic_thread_fence(__ATOMIC_SEQ_CST); /* flag before mode and change; pairs with stampring_wake_if_wanted_ */
    return __atomic_load_n(STAMPRING_DOORBELL_(doorbell, MODE), __ATOMIC_ACQUIRE); /* pairs with stampring_set_mode_ */
}

static inline int64_t stampring_sleep_step_(uint32_t mode, int64_t idle) {
#ifdef STAMPRING_TEST_UNBOUNDED_SLEEPS_ /* so that a lost wake-up is a hang */
    if (mode == STAMPRING_DOORBELL_LAYOUT_MODE_FENCED) return INT64_MAX;
#endif
    /* An unfenced publisher can only miss a flag that is new, so after a while the steps may grow to the bound. */
    if (mode == STAMPRING_DOORBELL_LAYOUT_MODE_FENCED
        || (mode != STAMPRING_DOORBELL_LAYOUT_MODE_MUTE && idle > 8 * STAMPRING_SLEEP_BOUND_))
        return STAMPRING_SLEEP_BOUND_;
    return stampring_min_(stampring_max_(idle / 8, 20000), 10 * STAMPRING_MILLI_);
}

static inline int stampring_wait(stampring_subscriber *sub, int64_t timeout_nanos) {
    STAMPRING_TRY_(stampring_check_open_(&sub->ring));
    if (stampring_is_ready_(sub)) return STAMPRING_READY;
    const int64_t start = stampring_nanos_(STAMPRING_MONOTONIC_);
    if (sub->position != sub->idle_position_) {
        sub->idle_position_ = sub->position;
        sub->idle_since_ = start;
    }
    for (int64_t now = start;; now = stampring_nanos_(STAMPRING_MONOTONIC_)) {
        int64_t remaining = stampring_max_(timeout_nanos, 0) - (now - start);
        uint32_t generation = 0;
        uint32_t mode = remaining > 0 ? stampring_announce_(&sub->ring, &generation) : 0;
        STAMPRING_LET_(status, stampring_status_(sub, now));
        STAMPRING_LET_(unlinked, stampring_newly_unlinked_(sub, now));
        if (stampring_is_ready_(sub)) return STAMPRING_READY;
        if (status != sub->reported_status_) {
            sub->reported_status_ = status;
            return STAMPRING_PUBLISHER_CHANGED;
        }
        if (unlinked) {
            sub->unlink_reported_ = true;
            return STAMPRING_UNLINKED;
        }
        if (remaining <= 0) return STAMPRING_TIMEOUT;
        int64_t nanos = stampring_min_(remaining, stampring_sleep_step_(mode, now - sub->idle_since_));
        struct timespec span = {nanos / 1000000000, nanos % 1000000000};
        stampring_syscall_(SYS_futex, STAMPRING_DOORBELL_(STAMPRING_BLOCK_(&sub->ring, DOORBELL), GENERATION),
                           (long)STAMPRING_FUTEX_WAIT_, (long)generation, &span);
        if (stampring_is_ready_(sub)) return STAMPRING_READY; /* without raising the flag, and a wake-up, again */
    }
}

/* ---- Waking. The fence is left out until a flag is seen, and again once the flag has stayed down a while. ---- */

static inline void stampring_set_mode_(unsigned char *doorbell, uint32_t mode) {
    /* Pairs with stampring_announce_: who reads "fenced" also sees the changes stored without a fence. */
    __atomic_store_n(STAMPRING_DOORBELL_(doorbell, MODE), mode, __ATOMIC_RELEASE);
}

static inline void stampring_wake_(unsigned char *doorbell) {
    uint32_t *generation = STAMPRING_DOORBELL_(doorbell, GENERATION);
    __atomic_store_n(STAMPRING_DOORBELL_(doorbell, FLAG), 0, __ATOMIC_RELEASE);
    /* Pairs with stampring_announce_: who reads the new generation sets the flag after our clear. */
    __atomic_store_n(generation, __atomic_load_n(generation, __ATOMIC_RELAXED) + 1, __ATOMIC_RELEASE);
    stampring_syscall_(SYS_futex, generation, (long)STAMPRING_FUTEX_WAKE_, (long)INT32_MAX);
}

static inline bool stampring_wake_if_wanted_(stampring_publisher *pub, unsigned char *doorbell) {
    __atomic_thread_fence(__ATOMIC_SEQ_CST); /* change and mode before flag; pairs with stampring_announce_ */
    if (!__atomic_load_n(STAMPRING_DOORBELL_(doorbell, FLAG), __ATOMIC_RELAXED)) return false;
    if (pub->fenced_signals_ <= 0) stampring_set_mode_(doorbell, STAMPRING_DOORBELL_LAYOUT_MODE_FENCED);
    pub->fenced_signals_ = 1024;
    stampring_wake_(doorbell);
    return true;
}

static inline void stampring_signal_(stampring_publisher *pub) {
    unsigned char *doorbell = STAMPRING_BLOCK_(&pub->ring, DOORBELL);
    if (!pub->fenced_signals_ && !__atomic_load_n(STAMPRING_DOORBELL_(doorbell, FLAG), __ATOMIC_RELAXED)) return;
    if (!stampring_wake_if_wanted_(pub, doorbell) && --pub->fenced_signals_ == 0) {
        stampring_set_mode_(doorbell, STAMPRING_DOORBELL_LAYOUT_MODE_UNFENCED);
        stampring_wake_if_wanted_(pub, doorbell); /* for a sleeper that still read the old mode */
    }
}

static inline void stampring_reset_doorbell_(const stampring_ring *ring) {
    stampring_set_mode_(STAMPRING_BLOCK_(ring, DOORBELL), STAMPRING_DOORBELL_LAYOUT_MODE_UNFENCED);
    stampring_wake_(STAMPRING_BLOCK_(ring, DOORBELL));
}

/* ---- The gate: which messages no lossless subscriber needs any more ---- */

static inline int64_t stampring_gating_position_(const stampring_publisher *pub, int64_t row) {
    int64_t word = stampring_word_(&pub->ring, row);
    if (!stampring_is_taken_(word) || stampring_row_delivery_(word) == STAMPRING_ROW_LAYOUT_DELIVERY_LOSSY
        || word == pub->dead_words_[row])
        return INT64_MAX;
    /* Pairs with the release in stampring_poll: the owner has finished with everything before it. */
    return stampring_sequence_(&pub->ring, STAMPRING_ROW_(&pub->ring, row, POSITION), 0);
}

static inline int64_t stampring_scan_(stampring_publisher *pub) {
    __atomic_thread_fence(__ATOMIC_SEQ_CST); /* cursor before rows; pairs with the full fence in stampring_join_ */
    int64_t least = pub->next_sequence;
    for (int64_t row = 0; row < pub->ring.max_subscribers; row++) {
        STAMPRING_LET_(position, stampring_gating_position_(pub, row));
        if (position < least) {
            least = position;
            pub->slowest_row_ = row;
        }
    }
    return pub->lowest_position_ = least;
}

/* Probes the locks of those in the way, at most every 10 ms. */
static inline int stampring_reap_dead_subscribers_(stampring_publisher *pub, int64_t sequence) {
    int64_t now = stampring_nanos_(STAMPRING_MONOTONIC_);
    if (now - pub->last_probe_ < 10 * STAMPRING_MILLI_) return 0;
    pub->last_probe_ = now;
    int found = 0;
    for (int64_t row = 0; row < pub->ring.max_subscribers; row++) {
        int64_t word = stampring_word_(&pub->ring, row);
        STAMPRING_LET_(position, stampring_gating_position_(pub, row));
        if (position <= sequence && stampring_is_dead_(&pub->ring, row, word)) {
            pub->dead_words_[row] = word; /* holds even if a stopped process keeps us from freeing the row */
            stampring_reap_(&pub->ring, row);
            found = 1;
        }
    }
    return found;
}

/* 0 if this message may be destroyed, or STAMPRING_BACK_PRESSURED. */
static inline int stampring_check_gate_(stampring_publisher *pub, int64_t sequence) {
    if (sequence < pub->lowest_position_) return 0;
    STAMPRING_LET_(slowest, stampring_gating_position_(pub, pub->slowest_row_));
    if (slowest > sequence) {
        STAMPRING_TRY_(stampring_scan_(pub));
        if (sequence < pub->lowest_position_) return 0;
    }
    if (pub->wanted_ != sequence + 1) {
        pub->wanted_ = sequence + 1;
        STAMPRING_PUT_(STAMPRING_BLOCK_(&pub->ring, WANTED), pub->wanted_);
    }
    STAMPRING_LET_(found, stampring_reap_dead_subscribers_(pub, sequence));
    if (found) STAMPRING_TRY_(stampring_scan_(pub));
    return sequence < pub->lowest_position_ ? 0 : STAMPRING_BACK_PRESSURED;
}

/* ---- The spill area. The slots are the only record of who owns which bytes. ---- */

/* A message's spill position, or INT64_MAX if it owns no bytes. */
static inline int64_t stampring_spill_position_(const stampring_ring *ring, int64_t sequence) {
    unsigned char *slot = stampring_slot_(ring, sequence);
    int64_t form = stampring_form_(STAMPRING_GET_(slot + STAMPRING_SLOT_LAYOUT_DESCRIPTOR_OFFSET));
    if (STAMPRING_GET_(slot) != stampring_complete_(sequence) || form != STAMPRING_SLOT_LAYOUT_FORM_SPILLED)
        return INT64_MAX;
    int64_t position = STAMPRING_GET_(slot + STAMPRING_SLOT_LAYOUT_SPILL_POSITION_OFFSET);
    if (!stampring_within_(position, 0, INT64_MAX / 2) || position % STAMPRING_RING_GEOMETRY_CACHE_LINE)
        return stampring_damaged_slot_(ring);
    return position;
}

static inline int stampring_find_spill_head_(stampring_publisher *pub) {
    const stampring_ring *ring = &pub->ring;
    int64_t oldest = stampring_max_(0, pub->next_sequence - ring->slots);
    for (int64_t sequence = pub->next_sequence - 1; ring->spill_size > 0 && sequence >= oldest; sequence--) {
        STAMPRING_LET_(position, stampring_spill_position_(ring, sequence));
        if (position == INT64_MAX) continue;
        int64_t descriptor = STAMPRING_GET_(stampring_slot_(ring, sequence) + STAMPRING_SLOT_LAYOUT_DESCRIPTOR_OFFSET);
        pub->spill_head_ = position + stampring_align_(stampring_length_(descriptor), STAMPRING_RING_GEOMETRY_CACHE_LINE);
        pub->spill_lap_ = pub->spill_head_ - pub->spill_head_ % ring->spill_size;
        break;
    }
    return 0;
}

static inline void stampring_evict_(const stampring_ring *ring, int64_t sequence) {
    STAMPRING_RELEASE_(STAMPRING_BLOCK_(ring, WATERMARK), sequence + 1); /* pairs with stampring_lapped_ */
    stampring_begin_write_(stampring_slot_(ring, sequence), sequence + ring->slots); /* its fence precedes the bytes' reuse */
}

/* Invalidates, oldest first, the messages whose bytes lie a lap before positions below `end`. */
static inline int stampring_evict_up_to_(stampring_publisher *pub, int64_t end) {
    const stampring_ring *ring = &pub->ring;
    pub->first_owner_ = stampring_max_(pub->first_owner_, pub->next_sequence - ring->slots);
    for (; pub->first_owner_ < pub->next_sequence; pub->first_owner_++) {
        STAMPRING_LET_(position, stampring_spill_position_(ring, pub->first_owner_));
        if (position == INT64_MAX) continue;
        if (position + ring->spill_size >= end) {
            pub->spill_free_ = stampring_min_(position, pub->spill_head_) + ring->spill_size;
            return 0;
        }
        STAMPRING_TRY_(stampring_check_gate_(pub, pub->first_owner_));
        stampring_evict_(ring, pub->first_owner_);
    }
    pub->spill_free_ = pub->spill_head_ + ring->spill_size;
    return 0;
}

/* Clears contiguous bytes, and returns their offset in the area. */
static inline int64_t stampring_reserve_spill_(stampring_publisher *pub, int64_t length) {
    if (pub->spill_head_ + length > pub->spill_lap_ + pub->ring.spill_size) {
        pub->spill_lap_ += pub->ring.spill_size;
        pub->spill_head_ = pub->spill_lap_;
    }
    int64_t end = pub->spill_head_ + length;
    if (end > pub->spill_free_) STAMPRING_TRY_(stampring_evict_up_to_(pub, end));
    return pub->spill_head_ - pub->spill_lap_;
}

/* ---- Looking ahead. It comes after a message and not before one, so that it adds to no message's latency. ---- */

enum {
    STAMPRING_SLOT_BURST_ = 16,
    STAMPRING_SLOTS_AHEAD_ = 1024, /* beyond the reach of the hardware prefetcher of a reader that has caught up */
    STAMPRING_SPILL_BURST_ = 2048, /* the CPU fetches the rest of a longer payload ahead by itself */
    STAMPRING_SPILL_AHEAD_ = 8192,
    STAMPRING_EVICTION_RUN_ = 4096 /* bytes: evicting a run of messages at once overlaps the cache misses on their slots */
};

/* Takes cache lines away from the readers that had them last, many at once. It changes no byte, so it needs no ordering. */
static inline void stampring_prefetch_(const unsigned char *start, int64_t length) {
    for (int64_t at = 0; at < length; at += STAMPRING_RING_GEOMETRY_CACHE_LINE) {
#ifdef __x86_64__
        __asm__ __volatile__("prefetchw %0" : : "m"(start[at])); /* without -mprfchw the builtin only shares the line */
#else
        __builtin_prefetch(start + at, 1, 3); /* prfm pstl1keep */
#endif
    }
}

/* Stays below the limit: from there on a lossless reader has yet to read the slots, and would only take the lines back. */
static inline void stampring_prefetch_slots_(const stampring_publisher *pub) {
    const stampring_ring *ring = &pub->ring;
    const int64_t first = pub->next_sequence + STAMPRING_SLOTS_AHEAD_, line = STAMPRING_RING_GEOMETRY_CACHE_LINE;
    if (ring->slot_size == line && ring->slots >= 4 * STAMPRING_SLOTS_AHEAD_ && first + STAMPRING_SLOT_BURST_ <= pub->limit_)
        stampring_prefetch_(stampring_slot_(ring, first), STAMPRING_SLOT_BURST_ * line);
}

/* Asks for as many free bytes as the last message took. */
static inline void stampring_prefetch_spill_(const stampring_publisher *pub, int64_t length) {
    const stampring_ring *ring = &pub->ring;
    const int64_t first = pub->spill_head_ + STAMPRING_SPILL_AHEAD_;
    const int64_t room = stampring_min_(pub->spill_free_, pub->spill_lap_ + ring->spill_size) - first;
    if (room > 0)
        stampring_prefetch_(ring->base_ + ring->spill_offset_ + (first - pub->spill_lap_),
                            stampring_min_(room, stampring_min_(length, STAMPRING_SPILL_BURST_)));
}

/* Clears under 1% of the area, and none of a small one, before it is needed, unless a lossless reader may still want it. */
static inline void stampring_evict_ahead_(stampring_publisher *pub) {
    const stampring_ring *ring = &pub->ring;
    const int64_t end = pub->spill_head_ + (ring->spill_size / 128 & -STAMPRING_EVICTION_RUN_);
    int64_t owner = stampring_max_(pub->first_owner_, pub->next_sequence - ring->slots);
    for (; pub->spill_free_ < end && owner < pub->lowest_position_; owner++) {
        int64_t position = stampring_spill_position_(ring, owner);
        if (position == INT64_MAX) continue;
        if (position < 0) break; /* the call that needs these bytes reports the damage */
        int64_t descriptor = STAMPRING_GET_(stampring_slot_(ring, owner) + STAMPRING_SLOT_LAYOUT_DESCRIPTOR_OFFSET);
        pub->spill_free_ = stampring_min_(position, pub->spill_head_) + ring->spill_size;
        if (position + stampring_length_(descriptor) + ring->spill_size > end) break;
        stampring_evict_(ring, owner);
    }
    pub->first_owner_ = owner;
    pub->evict_at_ = pub->spill_head_ + STAMPRING_EVICTION_RUN_;
}

/* ---- Publishing ---- */

static inline void stampring_advance_(stampring_publisher *pub, int64_t end) {
    STAMPRING_RELEASE_(STAMPRING_BLOCK_(&pub->ring, CURSOR), end - 1); /* pairs with stampring_after_cursor_ */
    pub->next_sequence = end;
}

static inline int stampring_check_idle_(const stampring_publisher *pub) {
    if (pub->claiming_) return STAMPRING_FAIL_(ARGUMENT, "a claim is open; commit or abort it first");
    return stampring_check_open_(&pub->ring);
}

/* 0 if the next message is valid and may take its slot. */
static inline int stampring_check_message_(stampring_publisher *pub, int type, size_t length) {
    const stampring_ring *ring = &pub->ring;
    const int64_t sequence = pub->next_sequence;
    STAMPRING_TRY_(stampring_check_idle_(pub));
    if (type & ~STAMPRING_SLOT_LAYOUT_MAX_TYPE)
        return STAMPRING_FAIL_(ARGUMENT, "the message type must be from 0 to 65535, not %d", type);
    if (length > (size_t)ring->max_message)
        return STAMPRING_FAIL_(ARGUMENT, "a message of %zu bytes does not fit %s, which takes 0 to %ld; create the ring "
                               "with a larger longest message", length, ring->path_, ring->max_message);
    if (sequence >= pub->limit_) {
        STAMPRING_TRY_(stampring_check_gate_(pub, sequence - ring->slots));
        pub->limit_ = pub->lowest_position_ + ring->slots;
    }
    return 0;
}

static inline void stampring_use_time(stampring_publisher *pub, int64_t nanos) { pub->given_time_ = nanos; }

/* For the message that is being published. The clock is read only if the ring has timestamps. */
static inline int64_t stampring_next_time_(const stampring_publisher *pub) {
    bool from_clock = pub->ring.timestamps && pub->given_time_ == STAMPRING_NO_TIME;
    return from_clock ? stampring_nanos_(STAMPRING_REALTIME_) : pub->given_time_;
}

static inline int64_t stampring_commit_slot_(stampring_publisher *pub, unsigned char *slot, int64_t sequence, int64_t length,
                                             int type, int64_t form) {
    stampring_end_write_(slot, sequence, length, type, form);
    stampring_advance_(pub, sequence + 1);
    stampring_signal_(pub);
    if (((sequence + 1) & (STAMPRING_SLOT_BURST_ - 1)) == 0) stampring_prefetch_slots_(pub);
    return sequence;
}

static inline int64_t stampring_commit_spilled_(stampring_publisher *pub, unsigned char *slot, int64_t sequence,
                                                int64_t length, int type, int64_t nanos) {
    if (pub->ring.timestamps) STAMPRING_PUT_(slot + STAMPRING_SLOT_LAYOUT_SPILLED_TIME_OFFSET, nanos);
    STAMPRING_PUT_(slot + STAMPRING_SLOT_LAYOUT_SPILL_OFFSET_OFFSET, pub->spill_head_ - pub->spill_lap_);
    STAMPRING_PUT_(slot + STAMPRING_SLOT_LAYOUT_SPILL_POSITION_OFFSET, pub->spill_head_);
    pub->spill_head_ += stampring_align_(length, STAMPRING_RING_GEOMETRY_CACHE_LINE);
    stampring_commit_slot_(pub, slot, sequence, length, type, STAMPRING_SLOT_LAYOUT_FORM_SPILLED);
    if (pub->spill_head_ > pub->evict_at_) stampring_evict_ahead_(pub);
    stampring_prefetch_spill_(pub, length);
    return sequence;
}

static inline int64_t stampring_claim(stampring_publisher *pub, int type, size_t length, void **data) {
    const stampring_ring *ring = &pub->ring;
    const int64_t sequence = pub->next_sequence;
    STAMPRING_TRY_(stampring_check_message_(pub, type, length));
    unsigned char *slot = stampring_slot_(ring, sequence), *payload = slot + stampring_payload_offset_(ring);
    if ((int64_t)length > ring->inline_limit_) {
        STAMPRING_LET_(offset, stampring_reserve_spill_(pub, (int64_t)length));
        payload = ring->base_ + ring->spill_offset_ + offset;
    }
    stampring_begin_write_(slot, sequence);
    pub->claiming_ = true;
    pub->type_ = type;
    pub->reserved_ = (int64_t)length;
    *data = payload;
    return sequence;
}

static inline int64_t stampring_commit(stampring_publisher *pub, size_t length) {
    if (!pub->claiming_ || length > (size_t)pub->reserved_)
        return STAMPRING_FAIL_(ARGUMENT, "no claim of at least %zu bytes is open; claim them first", length);
    const int64_t sequence = pub->next_sequence;
    unsigned char *slot = stampring_slot_(&pub->ring, sequence);
    pub->claiming_ = false;
    if (pub->reserved_ > pub->ring.inline_limit_)
        return stampring_commit_spilled_(pub, slot, sequence, (int64_t)length, pub->type_, stampring_next_time_(pub));
    if (pub->ring.timestamps) STAMPRING_PUT_(slot + STAMPRING_SLOT_LAYOUT_INLINE_TIME_OFFSET, stampring_next_time_(pub));
    return stampring_commit_slot_(pub, slot, sequence, (int64_t)length, pub->type_, STAMPRING_SLOT_LAYOUT_FORM_INLINE);
}

/* The stamp stays odd, and the sequence is used again. */
static inline void stampring_abort(stampring_publisher *pub) { pub->claiming_ = false; }

/*
 * Reserved bytes belong to no retained message: each earlier owner's stamp has changed, and stampring_begin_write_ has
 * fenced it. So they can be filled before the odd stamp. The slot's stores then come together, and a waiting reader cannot
 * take its cache line away between them.
 */
static inline int64_t stampring_offer_spilled_(stampring_publisher *pub, int type, const void *data, size_t length) {
    const int64_t sequence = pub->next_sequence;
    unsigned char *slot = stampring_slot_(&pub->ring, sequence);
    STAMPRING_LET_(offset, stampring_reserve_spill_(pub, (int64_t)length));
    const int64_t nanos = stampring_next_time_(pub);
    memcpy(pub->ring.base_ + pub->ring.spill_offset_ + offset, data, length);
    stampring_begin_write_(slot, sequence);
    return stampring_commit_spilled_(pub, slot, sequence, (int64_t)length, type, nanos);
}

static inline int64_t stampring_offer_timed_(stampring_publisher *pub, int type, const void *data, size_t length) {
    const int64_t sequence = pub->next_sequence, nanos = stampring_next_time_(pub);
    unsigned char *slot = stampring_slot_(&pub->ring, sequence);
    stampring_begin_write_(slot, sequence);
    STAMPRING_PUT_(slot + STAMPRING_SLOT_LAYOUT_INLINE_TIME_OFFSET, nanos);
    if (length) memcpy(slot + STAMPRING_SLOT_LAYOUT_TIMED_PAYLOAD_OFFSET, data, length);
    return stampring_commit_slot_(pub, slot, sequence, (int64_t)length, type, STAMPRING_SLOT_LAYOUT_FORM_INLINE);
}

static inline int64_t stampring_offer(stampring_publisher *pub, int type, const void *data, size_t length) {
    const stampring_ring *ring = &pub->ring;
    const int64_t sequence = pub->next_sequence;
    const bool routine = sequence < pub->limit_ && ring->base_ && !pub->claiming_ && length <= (size_t)ring->max_message
                         && !(type & ~STAMPRING_SLOT_LAYOUT_MAX_TYPE);
    if (__builtin_expect(!routine, 0)) STAMPRING_TRY_(stampring_check_message_(pub, type, length));
    if ((int64_t)length > ring->untimed_limit_) {
        if (length && (int64_t)length > ring->inline_limit_) return stampring_offer_spilled_(pub, type, data, length);
        return stampring_offer_timed_(pub, type, data, length);
    }
    unsigned char *slot = stampring_slot_(ring, sequence);
    stampring_begin_write_(slot, sequence);
    if (length) memcpy(slot + STAMPRING_SLOT_LAYOUT_PAYLOAD_OFFSET, data, length);
    return stampring_commit_slot_(pub, slot, sequence, (int64_t)length, type, STAMPRING_SLOT_LAYOUT_FORM_INLINE);
}

static inline int64_t stampring_publish(stampring_publisher *pub, int type, const void *data, size_t length) {
    for (int64_t attempt = 0;; attempt++) { /* spin, then yield, then sleep for up to 5 ms */
        int64_t sequence = stampring_offer(pub, type, data, length);
        if (sequence != STAMPRING_BACK_PRESSURED) return sequence;
        if (attempt >= 250) stampring_park_(stampring_min_((attempt - 249) * 10000, 5 * STAMPRING_MILLI_));
        else if (attempt >= 200) sched_yield();
    }
}

/* Stamps the last lap of a gap with tombstones, so that a reader anywhere in it finds no stale stamp. */
static inline void stampring_write_tombstones_(stampring_publisher *pub, int64_t end) {
    const stampring_ring *ring = &pub->ring;
    for (int64_t sequence = stampring_max_(pub->next_sequence, end - ring->slots); sequence < end; sequence++) {
        if (stampring_stamp_(ring, sequence) == stampring_complete_(sequence)) continue; /* by a predecessor */
        unsigned char *slot = stampring_slot_(ring, sequence);
        stampring_begin_write_(slot, sequence);
        STAMPRING_PUT_(slot + STAMPRING_SLOT_LAYOUT_GAP_FIRST_OFFSET, pub->next_sequence);
        STAMPRING_PUT_(slot + STAMPRING_SLOT_LAYOUT_GAP_END_OFFSET, end);
        stampring_end_write_(slot, sequence, 0, 0, STAMPRING_SLOT_LAYOUT_FORM_TOMBSTONE);
    }
    stampring_advance_(pub, end);
}

static inline int64_t stampring_offer_gap(stampring_publisher *pub, int64_t count) {
    const stampring_ring *ring = &pub->ring;
    const int64_t first = pub->next_sequence, most = STAMPRING_STAMPS_SEQUENCE_LIMIT / 2 - first;
    STAMPRING_TRY_(stampring_check_idle_(pub));
    if (most < 1)
        return STAMPRING_FAIL_(ARGUMENT, "%s is past the last sequence that a gap can reach; go on in a new ring", ring->path_);
    if (!stampring_within_(count, 1, most))
        return STAMPRING_FAIL_(ARGUMENT, "the length of a gap must be from 1 to %ld, not %ld", most, count);
    STAMPRING_TRY_(stampring_check_gate_(pub, first + stampring_min_(count, ring->slots) - 1 - ring->slots));
    /* The intent goes first, so that a successor can finish. Pairs with the loads in stampring_lapped_. */
    STAMPRING_RELEASE_(STAMPRING_BLOCK_(ring, GAP_FIRST), first);
    STAMPRING_RELEASE_(STAMPRING_BLOCK_(ring, GAP_END), first + count);
    stampring_write_tombstones_(pub, first + count);
    stampring_signal_(pub);
    return first;
}

/* ---- Becoming the publisher ---- */

/* The last lap must bear the cursor out, or we would write two messages under one stamp. */
static inline int stampring_check_stamps_(const stampring_ring *ring, int64_t end, int64_t frontier) {
    for (int64_t sequence = end - ring->slots; sequence < end; sequence++) {
        int64_t lowest = sequence < 0 ? 0 : stampring_complete_(sequence);
        int64_t highest = stampring_writing_((frontier > end ? frontier : sequence) + ring->slots);
        if (!stampring_within_(stampring_stamp_(ring, sequence), lowest, highest))
            return stampring_damaged_(ring, "a stamp contradicts its cursor");
    }
    return 0;
}

/* The cursor alone will not do: a kill just before its store leaves a complete message beyond it. */
static inline int stampring_recover_(stampring_publisher *pub) {
    const stampring_ring *ring = &pub->ring;
    STAMPRING_LET_(next, stampring_after_cursor_(ring));
    STAMPRING_LET_(gap_end, stampring_sequence_(ring, STAMPRING_BLOCK_(ring, GAP_END), 0));
    pub->next_sequence = next;
    if (gap_end > next) {
        if (STAMPRING_GET_(STAMPRING_BLOCK_(ring, GAP_FIRST)) != next)
            return stampring_damaged_(ring, "its unfinished gap does not start at its cursor");
        STAMPRING_TRY_(stampring_check_stamps_(ring, next, gap_end));
        stampring_write_tombstones_(pub, gap_end);
    } else {
        STAMPRING_LET_(end, stampring_published(ring));
        STAMPRING_TRY_(stampring_check_stamps_(ring, end, end));
        stampring_advance_(pub, end);
    }
    return stampring_find_spill_head_(pub);
}

static inline unsigned char *stampring_entry_(const stampring_ring *ring, int64_t epoch) {
    int64_t index = epoch & (STAMPRING_PUBLISHER_BLOCK_EPOCH_LOG_ENTRIES - 1);
    return STAMPRING_BLOCK_(ring, EPOCH_LOG) + index * STAMPRING_PUBLISHER_BLOCK_ENTRY_LENGTH;
}

static inline int stampring_begin_epoch_(const stampring_ring *ring, int64_t first_sequence) {
    STAMPRING_LET_(previous, stampring_recorded_status_(ring));
    int64_t epoch = (previous >> 8) + 1, ending = previous & 0xFF;
    if (ending == STAMPRING_PUBLISHER_LIVE) ending = STAMPRING_PUBLISHER_DEAD;
    stampring_set_status_(ring, epoch - 1, ending); /* or our lock would seem to revive a dead predecessor */
    STAMPRING_TRY_(stampring_declare_alive_(ring, STAMPRING_LOCKS_PUBLISHER_ROLE));

    unsigned char *entry = stampring_entry_(ring, epoch);
    STAMPRING_RELEASE_(entry + STAMPRING_PUBLISHER_BLOCK_ENTRY_EPOCH_OFFSET, 0);
    __atomic_thread_fence(__ATOMIC_RELEASE); /* the entry is a seqlock too; pairs with Java's Epochs.entry */
    STAMPRING_PUT_(entry + STAMPRING_PUBLISHER_BLOCK_ENTRY_FIRST_SEQUENCE_OFFSET, first_sequence);
    STAMPRING_PUT_(entry + STAMPRING_PUBLISHER_BLOCK_ENTRY_PID_OFFSET, getpid());
    STAMPRING_PUT_(entry + STAMPRING_PUBLISHER_BLOCK_ENTRY_PREVIOUS_STATE_OFFSET, ending);
    STAMPRING_RELEASE_(entry + STAMPRING_PUBLISHER_BLOCK_ENTRY_EPOCH_OFFSET, epoch);
    stampring_set_status_(ring, epoch, STAMPRING_PUBLISHER_LIVE);
    return 0;
}

static inline int stampring_refuse_second_(const stampring_ring *ring) {
    char holder[64] = "a process that is just starting or ending";
    STAMPRING_LET_(status, stampring_probed_status_(ring));
    int64_t pid = STAMPRING_GET_(stampring_entry_(ring, status >> 8) + STAMPRING_PUBLISHER_BLOCK_ENTRY_PID_OFFSET);
    if ((status & 0xFF) == STAMPRING_PUBLISHER_LIVE)
        snprintf(holder, sizeof holder, "process %ld (epoch %ld)", pid, status >> 8);
    return STAMPRING_FAIL_(IN_USE, "%s already has a publisher: %s; stop that one first, or publish to another ring",
                           ring->path_, holder);
}

/* A roll holds the claim only for a moment. */
static inline int stampring_claim_publisher_(const stampring_ring *ring) {
    for (int step = 0; step < STAMPRING_LOCK_WAIT_STEPS_; step++) {
        STAMPRING_LET_(claimed, stampring_try_claim_(ring, STAMPRING_LOCKS_PUBLISHER_ROLE));
        if (stampring_is_unlinked(ring)) return stampring_fail_removed_(ring);
        if (claimed) return 0;
        STAMPRING_LET_(status, stampring_probed_status_(ring));
        if ((status & 0xFF) == STAMPRING_PUBLISHER_LIVE) break;
        stampring_park_(200000);
    }
    return stampring_refuse_second_(ring);
}

static inline void stampring_break_seal_(const char *journal, uint64_t id) {
    char seal[STAMPRING_MAX_PATH_ + 32];
    snprintf(seal, sizeof seal, "%s/%016lx.whole.tmp", journal, id);
    unlink(seal);
    seal[strlen(seal) - 4] = 0;
    int fd = unlink(seal) == 0 ? open(journal, O_RDONLY | STAMPRING_CLOEXEC_) : -1;
    if (fd < 0) return;
    fsync(fd);
    close(fd);
}

/* Tells the ring's journals that they may no longer have all of it. Java's JournalLinks has the argument. */
static inline void stampring_break_seals_(const stampring_ring *ring) {
    char directory[STAMPRING_MAX_PATH_], prefix[32];
    if (!stampring_realpath_(ring->path_, directory)) return;
    char *name = strrchr(directory, '/') + 1;
    uint64_t hash = 0xCBF29CE484222325u;
    for (const char *at = name; *at; at++) hash = (hash ^ (unsigned char)*at) * 0x100000001B3u;
    snprintf(prefix, sizeof prefix, ".stampring-%016lx-", hash);
    *name = 0;
    DIR *listing = opendir(directory);
    if (!listing) return;
    for (struct dirent *entry; (entry = readdir(listing)) != NULL;) {
        char link[STAMPRING_MAX_PATH_ + 256], journal[STAMPRING_MAX_PATH_];
        if (strncmp(entry->d_name, prefix, strlen(prefix)) != 0) continue;
        snprintf(link, sizeof link, "%s%s", directory, entry->d_name);
        ssize_t length = stampring_readlink_(link, journal, sizeof journal - 1);
        if (length <= 0) continue;
        journal[length] = 0;
        stampring_break_seal_(journal, (uint64_t)ring->id);
    }
    closedir(listing);
}

static inline int stampring_take_over_(stampring_publisher *pub) {
    const stampring_ring *ring = &pub->ring;
    STAMPRING_TRY_(stampring_claim_publisher_(ring));
    pub->dead_words_ = (int64_t *)calloc((size_t)ring->max_subscribers, sizeof(int64_t));
    if (!pub->dead_words_) return stampring_errno_("allocate a table for", ring->path_);
    stampring_pre_touch_(ring, true);
    STAMPRING_TRY_(stampring_recover_(pub));
    STAMPRING_TRY_(stampring_begin_epoch_(ring, pub->next_sequence));
    stampring_break_seals_(ring);
    stampring_reset_doorbell_(ring);
    return 0;
}

static inline int stampring_publisher_open_once_(stampring_publisher *pub, const char *path) {
    memset(pub, 0, sizeof *pub);
    pub->given_time_ = STAMPRING_NO_TIME;
    STAMPRING_TRY_(stampring_open_as_(&pub->ring, path, STAMPRING_ACCESS_WRITE_));
    int result = stampring_take_over_(pub);
    if (result < 0) {
        free(pub->dead_words_);
        stampring_close(&pub->ring);
    }
    return result;
}

static inline int stampring_publisher_open(stampring_publisher *pub, const char *path) {
    for (int attempt = 1;; attempt++) {
        int result = stampring_publisher_open_once_(pub, path);
        if (!stampring_has_successor_(result, path, attempt)) return result;
    }
}

static inline void stampring_publisher_close(stampring_publisher *pub) {
    stampring_ring *ring = &pub->ring;
    if (!ring->base_) return;
    pub->claiming_ = false;
    stampring_set_status_(ring, STAMPRING_GET_(STAMPRING_BLOCK_(ring, STATUS)) >> 8, STAMPRING_PUBLISHER_CLOSED);
    stampring_reset_doorbell_(ring);
    free(pub->dead_words_);
    stampring_close(ring);
}

#ifdef __cplusplus
}
#endif

#endif
