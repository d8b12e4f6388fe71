/* Declarations shared by the native library. The layouts are mirrored in src/sys and src/waa. */
#ifndef FSVS_H
#define FSVS_H

#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#if !__GLIBC_PREREQ(2, 28)
#error "fsvs needs glibc 2.28 or later"
#endif

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the entry list is little-endian and is read in place"
#endif

#define EXPORT __attribute__((visibility("default")))

/* Mirrors MAX_DEPTH in src/model/limits.ts. It bounds recursion and open descriptors. */
#define MAX_DEPTH 500

enum { STAT_MAY_HAVE_HOLES = 1, STAT_IMMUTABLE = 2, STAT_MOUNTED = 4 };

struct file_stat {
  uint64_t inode;
  uint64_t size; /* the device number, for a device */
  int64_t ctime_ns;
  int64_t mtime_sec;
  uint32_t mtime_nsec;
  uint32_t mode;
  uint32_t uid;
  uint32_t gid;
  uint32_t links;
  uint32_t device_major;
  uint32_t device_minor;
  uint32_t traits;
};

enum {
  RECORD_UNVERIFIED = 1,    /* the stamp proves nothing: compare the content */
  RECORD_WHOLE_SECONDS = 2, /* the times were recorded without their fractions */
  RECORD_PENDING = 4,       /* waits for a commit or a decision, so it is always reported */
  RECORD_ABSENT = 8,        /* is not expected on disk */
  RECORD_HAS_NEW = 16,      /* a directory that held new entries when it was last read */
  RECORD_HAS_IGNORED = 32,
};

#define UNKNOWN_SIZE UINT64_MAX

/* Records are in tree order: a directory, then its subtree, with siblings sorted by name. */
struct record {
  uint64_t inode;
  uint64_t size;
  int64_t ctime_ns;
  int64_t mtime_sec : 48;
  uint64_t url : 16;
  union {
    uint8_t md5[16];
    struct {
      uint32_t records;
      uint32_t text;
    } below;
  };
  uint32_t mtime_nsec;
  uint32_t text_length; /* the name, its NUL, and any side data */
  uint32_t uid;
  uint32_t gid;
  uint32_t revision;
  uint16_t mode;
  uint16_t flags;
};

_Static_assert(sizeof(struct file_stat) == 64, "struct file_stat is mirrored in TypeScript");
_Static_assert(sizeof(struct record) == 72, "struct record is a file format");

/* These return 0 or an errno. An empty name means the descriptor itself. */
EXPORT int fsvs_stat(int directory, const char *name, struct file_stat *out);
EXPORT int fsvs_hash_entry(int directory, const char *name, uint32_t mode, uint8_t md5[16]);

void md5_of(const void *data, size_t length, uint8_t digest[16]);
bool interrupted(void);

#if !__GLIBC_PREREQ(2, 30)
ssize_t getdents64(int directory, void *buffer, size_t length);
#endif

#endif
