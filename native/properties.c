/*
 * Collects the properties that a server sends for its nodes. A node has about nine, and a call into
 * JavaScript for each would cost as much as the server takes to read them.
 */
#include "bytes.h"

#include <string.h>

/* An svn_string_t. */
struct value {
  const char *data;
  size_t length;
};

/* Mirrored in src/svn/noted-properties.ts. The name and the value follow it. */
struct note {
  uint32_t baton;
  uint32_t name_length;
  int64_t value_length; /* -1 deletes */
};

static struct bytes noted;

/* Stands in an svn_delta_editor_t for change_dir_prop and change_file_prop. */
EXPORT void *fsvs_note_property(intptr_t baton, const char *name, const struct value *value,
                                void *pool) {
  (void)pool;
  struct note note = {(uint32_t)baton, (uint32_t)strlen(name), value ? (int64_t)value->length : -1};
  append(&noted, &note, sizeof note);
  append(&noted, name, note.name_length);
  if (value) append(&noted, value->data, value->length);
  return NULL;
}

/* Returns the length of what was noted, or -1 if memory ran out. If it fits, it moves to `into`. */
EXPORT long fsvs_take_properties(char *into, size_t capacity) {
  size_t length = noted.length;
  if (noted.failed) return -1;
  if (length > 0 && length <= capacity) {
    memcpy(into, noted.data, length);
    noted.length = 0;
  }
  return (long)length;
}
