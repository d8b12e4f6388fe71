/* Reads, hashes and compresses a batch of files on threads, while the program writes the last. */
#include "digests.h"
#include "job.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

/* Mirrors CHUNK_BYTES in src/sys/filesystem/file.ts. */
#define CHUNK_BYTES 102400

/*
 * Mirrored in src/sys/filesystem/threads/packing-batch.ts. `name` and `data` are offsets into the bytes of
 * the batch. Each chunk goes to `data` as its stored length in four bytes, and then its bytes.
 */
struct packed_file {
  struct file_stat stat;
  uint8_t md5[16], sha1[20];
  int32_t directory;
  uint32_t name, data, size;
  uint32_t is_read; /* 0 if anything was not as expected; the caller then reads the file itself */
  uint32_t has_xattrs;
  uint32_t unused;
};

_Static_assert(sizeof(struct packed_file) == 128, "struct packed_file is mirrored in TypeScript");

typedef int compress_fn(const char *from, char *into, int length, int room);

static bool pack_open_file(int fd, struct packed_file *file, char *into, compress_fn *compress) {
  struct file_stat *stat = &file->stat;
  if (fsvs_stat(fd, "", stat) != 0 || !S_ISREG(stat->mode)) return false;
  if (stat->size != file->size || stat->traits & STAT_MAY_HAVE_HOLES) return false;
  ssize_t names = flistxattr(fd, NULL, 0);
  file->has_xattrs = names > 0 || (names < 0 && errno != ENOTSUP);

  struct md5 md5;
  struct sha1 sha1;
  MD5Init(&md5);
  SHA1Init(&sha1);
  char chunk[CHUNK_BYTES];
  for (uint32_t left = file->size, length; left > 0; left -= length) {
    length = left < CHUNK_BYTES ? left : CHUNK_BYTES;
    if (interrupted() || read(fd, chunk, length) != (ssize_t)length) return false;
    MD5Update(&md5, chunk, length);
    SHA1Update(&sha1, chunk, length);
    int shorter = compress(chunk, into + sizeof length, (int)length, (int)length - 1);
    uint32_t stored = shorter > 0 ? (uint32_t)shorter : length;
    if (shorter <= 0) memcpy(into + sizeof length, chunk, length);
    memcpy(into, &stored, sizeof stored);
    into += sizeof stored + stored;
  }
  MD5Final(file->md5, &md5);
  SHA1Final(file->sha1, &sha1);
  return true;
}

static void pack_file(const struct task *task, int index) {
  struct packed_file *file = (struct packed_file *)task->items + index;
  /* O_NONBLOCK: the file may have become a FIFO since it was seen. */
  int flags = O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
  int fd = openat(file->directory, task->bytes + file->name, flags);
  file->is_read = fd >= 0 && pack_open_file(fd, file, task->bytes + file->data, task->function);
  if (fd >= 0) close(fd);
}

/* `compress` is LZ4_compress_default. */
EXPORT struct job *fsvs_start_packing(struct packed_file *files, int count, char *bytes,
                                      compress_fn *compress, int threads) {
  return start_job((struct task){pack_file, count, files, bytes, compress}, threads);
}
