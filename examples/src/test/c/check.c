/* A second translation unit, in which system headers come first. It reports errors that the other one met. */
#include <stdio.h>
#include <unistd.h>

#include "stampring.h"
#include "stampring.h"

int64_t check(int64_t result) {
    if (result >= 0) return result;
    fprintf(stderr, "%s\n", stampring_last_error());
    _exit((int)-result);
}
