/* The scanner's output: a row for each entry that needs a closer look, followed by its path. */
#ifndef FSVS_ROWS_H
#define FSVS_ROWS_H

#include "bytes.h"

#define NO_RECORD UINT32_MAX

enum { ROW_HASHED = 1, ROW_LISTED = 2, ROW_SAME_STAMP = 4, ROW_MISSING = 8 };

struct row {
  struct file_stat stat;
  uint8_t md5[16];
  uint32_t record;
  uint32_t text;
  int32_t error;
  uint32_t facts;
  uint32_t path_length;
};

void append_row(struct bytes *rows, struct row *row, const struct bytes *directory,
                const char *name);

/* Appends a row for each name in the directory that is not among the sorted `known` names. */
int list_unknown(struct bytes *rows, int directory, const struct bytes *path, const char **known,
                 size_t known_count);

/* Hands the rows to the caller, who frees them. Returns 0 or an errno. */
int hand_over(struct bytes *rows, char **data, size_t *length);

#endif
