#include "rows.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ROW_BYTES (offsetof(struct row, path_length) + sizeof(uint32_t))

/* `directory` is empty or ends in a slash. */
void append_row(struct bytes *rows, struct row *row, const struct bytes *directory,
                const char *name) {
  size_t name_length = strlen(name);
  row->path_length = (uint32_t)(directory->length + name_length);
  append(rows, row, ROW_BYTES);
  append(rows, directory->data, directory->length);
  append(rows, name, name_length);
}

static int compare_name(const void *name, const void *known) {
  return strcmp(name, *(const char *const *)known);
}

int list_unknown(struct bytes *rows, int directory, const struct bytes *path, const char **known,
                 size_t known_count) {
  _Alignas(struct dirent64) char buffer[1 << 15];
  ssize_t filled;
  while ((filled = getdents64(directory, buffer, sizeof buffer)) > 0) {
    for (ssize_t at = 0; at < filled;) {
      const struct dirent64 *item = (const struct dirent64 *)(buffer + at);
      const char *name = item->d_name;
      at += item->d_reclen;
      if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0) continue;
      if (known_count && bsearch(name, known, known_count, sizeof *known, compare_name)) continue;

      /* Don't stat the name: it may be an ignored mount point that would never answer. */
      append_row(rows, &(struct row){.record = NO_RECORD}, path, name);
    }
  }
  /* A directory that is removed while it is being read is simply empty. */
  return filled < 0 && errno != ENOENT ? errno : 0;
}

int hand_over(struct bytes *rows, char **data, size_t *length) {
  if (rows->failed) {
    free(rows->data);
    return ENOMEM;
  }
  *data = rows->data;
  *length = rows->length;
  return 0;
}

/* Returns a row for each name in a directory. It ignores SIGINT, because cleaning up needs it. */
EXPORT int fsvs_list(int directory, char **data, size_t *length) {
  int fd = openat(directory, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (fd < 0) return errno;
  struct bytes rows = {0};
  int error = list_unknown(&rows, fd, &(struct bytes){0}, NULL, 0);
  close(fd);
  if (!error) return hand_over(&rows, data, length);
  free(rows.data);
  return error;
}
