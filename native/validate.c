/* Checks the structure of an entry list once, so that its readers need no bounds checks. */
#include "fsvs.h"

#include <string.h>
#include <sys/stat.h>

static bool valid_type(uint16_t mode) {
  return S_ISREG(mode) || S_ISDIR(mode) || S_ISLNK(mode) || S_ISCHR(mode) || S_ISBLK(mode) ||
         S_ISFIFO(mode);
}

static bool valid_name(const char *name) {
  return *name && !strchr(name, '/') && strcmp(name, ".") != 0 && strcmp(name, "..") != 0;
}

static bool valid_siblings(const struct record *record, uint64_t count, const char *text,
                           uint64_t text_length, int depth) {
  const char *previous = NULL;
  while (count > 0) {
    uint64_t own = record->text_length;
    if (depth > MAX_DEPTH || !valid_type(record->mode)) return false;
    if (own > text_length || !memchr(text, 0, own)) return false;
    if (depth == 0 ? *text != 0 || previous : !valid_name(text)) return false;
    if (previous && strcmp(previous, text) >= 0) return false;

    uint64_t records = S_ISDIR(record->mode) ? record->below.records : 0;
    uint64_t below = S_ISDIR(record->mode) ? record->below.text : 0;
    if (records >= count || below > text_length - own) return false;
    if (!valid_siblings(record + 1, records, text + own, below, depth + 1)) return false;

    previous = text;
    record += 1 + records;
    count -= 1 + records;
    text += own + below;
    text_length -= own + below;
  }
  return text_length == 0;
}

EXPORT bool fsvs_valid_list(const struct record *records, uint32_t count, const char *text,
                            uint32_t text_length) {
  return count > 0 && S_ISDIR(records->mode) &&
         valid_siblings(records, count, text, text_length, 0);
}
