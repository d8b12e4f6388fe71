/* A buffer that grows at its end. */
#ifndef FSVS_BYTES_H
#define FSVS_BYTES_H

#include "fsvs.h"

struct bytes {
  char *data;
  size_t length;
  size_t capacity;
  bool failed; /* out of memory; later appends do nothing */
};

/*
 * Adds `length` bytes and returns where they start. Returns NULL for 0 bytes or if out of memory.
 */
char *extend(struct bytes *bytes, size_t length);
void append(struct bytes *to, const void *data, size_t length);

#endif
