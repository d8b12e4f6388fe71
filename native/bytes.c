#include "bytes.h"

#include <stdlib.h>
#include <string.h>

void append(struct bytes *to, const void *data, size_t length) {
  if (to->failed || length == 0) return;
  if (to->length + length > to->capacity) {
    size_t capacity = 2 * (to->length + length) + 4096;
    char *grown = realloc(to->data, capacity);
    if (!grown) {
      to->failed = true;
      return;
    }
    to->data = grown;
    to->capacity = capacity;
  }
  memcpy(to->data + to->length, data, length);
  to->length += length;
}
