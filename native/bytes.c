#include "bytes.h"

#include <stdlib.h>
#include <string.h>

char *extend(struct bytes *bytes, size_t length) {
  if (bytes->failed || length == 0) return NULL;
  if (bytes->length + length > bytes->capacity) {
    size_t capacity = 2 * (bytes->length + length) + 4096;
    char *grown = realloc(bytes->data, capacity);
    bytes->failed = !grown;
    if (!grown) return NULL;
    bytes->data = grown;
    bytes->capacity = capacity;
  }
  bytes->length += length;
  return bytes->data + bytes->length - length;
}

void append(struct bytes *to, const void *data, size_t length) {
  char *end = extend(to, length);
  if (end) memcpy(end, data, length);
}
