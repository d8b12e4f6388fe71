/* An svn_delta_editor_t that records each call as an event. The reader has to check the paths. */
#include "drive.h"

#include <string.h>

#pragma GCC diagnostic ignored "-Wunused-parameter"

/*
 * `enum kind` and `struct event` are mirrored in src/svn/receive/drive.ts. Each event is followed
 * by its name and its value.
 */
enum kind {
  OPEN_DIRECTORY,
  ADD_DIRECTORY,
  OPEN_FILE,
  ADD_FILE,
  DELETE_ENTRY,
  ABSENT_ENTRY,
  SET_PROPERTY,
  DELETE_PROPERTY,
  BEGIN_TEXT,
  TEXT,
  DELTA,
  CLOSE,
};

struct event {
  uint32_t kind, node, name_length, value_length;
};

/* An svn_string_t, and the leading fields of an svn_txdelta_window_t. */
struct string {
  const char *data;
  size_t length;
};

struct window {
  int64_t source_offset;
  size_t source_length, length;
};

/* The root is node 1, and the others count up as they are opened. */
typedef uintptr_t node;

/* Returns where to write the value, or NULL if it is empty or memory ran out (see pass_on). */
static char *begin_event(enum kind kind, node about, const char *name, size_t value_length) {
  size_t name_length = strlen(name);
  drive.events.failed |= value_length > INT32_MAX;
  struct event event = {kind, (uint32_t)about, (uint32_t)name_length, (uint32_t)value_length};
  append(&drive.events, &event, sizeof event);
  append(&drive.events, name, name_length);
  return extend(&drive.events, value_length);
}

static void *record(enum kind kind, node about, const char *name) {
  begin_event(kind, about, name, 0);
  return pass_on();
}

static void *enter(enum kind kind, node parent, const char *path, node *child) {
  *child = ++drive.nodes;
  return record(kind, parent, path);
}

EXPORT void *fsvs_open_root(void *edit, long revision, void *pool, node *root) {
  return enter(OPEN_DIRECTORY, 0, "", root);
}

EXPORT void *fsvs_open_directory(const char *path, node parent, long revision, void *pool,
                                 node *child) {
  return enter(OPEN_DIRECTORY, parent, path, child);
}

EXPORT void *fsvs_add_directory(const char *path, node parent, const char *from, long revision,
                                void *pool, node *child) {
  return enter(ADD_DIRECTORY, parent, path, child);
}

EXPORT void *fsvs_open_file(const char *path, node parent, long revision, void *pool, node *child) {
  return enter(OPEN_FILE, parent, path, child);
}

EXPORT void *fsvs_add_file(const char *path, node parent, const char *from, long revision,
                           void *pool, node *child) {
  return enter(ADD_FILE, parent, path, child);
}

EXPORT void *fsvs_delete_entry(const char *path, long revision, node parent, void *pool) {
  return record(DELETE_ENTRY, parent, path);
}

EXPORT void *fsvs_absent_entry(const char *path, node parent, void *pool) {
  return record(ABSENT_ENTRY, parent, path);
}

EXPORT void *fsvs_change_property(node owner, const char *name, const struct string *value,
                                  void *pool) {
  if (!value) return record(DELETE_PROPERTY, owner, name);
  char *into = begin_event(SET_PROPERTY, owner, name, value->length);
  if (into) memcpy(into, value->data, value->length);
  return pass_on();
}

static void *on_window(const struct window *window, node file) {
  if (!window || window->length == 0) return NULL;
  /* This window refers to an old text, which we don't have here. */
  if (window->source_length > 0) return record(DELTA, file, "");
  size_t length = window->length;
  char *into = begin_event(TEXT, file, "", length);
  if (into) drive.apply_window(window, NULL, into, &length);
  return pass_on();
}

EXPORT void *fsvs_apply_textdelta(node file, const char *base_md5, void *pool,
                                  void *(**handler)(const struct window *, node), node *baton) {
  *handler = on_window;
  *baton = file;
  return record(BEGIN_TEXT, file, "");
}

EXPORT void *fsvs_close_directory(node directory, void *pool) {
  return record(CLOSE, directory, "");
}

EXPORT void *fsvs_close_file(node file, const char *md5, void *pool) {
  return record(CLOSE, file, md5 ? md5 : "");
}
