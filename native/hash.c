/* Hashes entries with libmd's MD5, which unlike OpenSSL's also works on a system in FIPS mode. */
#include "digests.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int hash_link(int directory, const char *name, struct md5 *md5) {
  char target[PATH_MAX];
  ssize_t length = readlinkat(directory, name, target, sizeof target);
  if (length < 0) return errno;
  MD5Update(md5, "link ", 5);
  MD5Update(md5, target, (size_t)length);
  return 0;
}

static int hash_open_file(int fd, struct md5 *md5) {
  struct stat opened;
  if (fstat(fd, &opened) != 0) return errno;
  if (!S_ISREG(opened.st_mode)) return ESTALE;

  /* Stop at the size seen here, or a file that keeps growing would keep us reading for ever. */
  char buffer[1 << 16];
  for (off_t left = opened.st_size; left > 0;) {
    if (interrupted()) return EINTR;
    ssize_t length = read(fd, buffer, left < (off_t)sizeof buffer ? (size_t)left : sizeof buffer);
    if (length == 0) break;
    if (length < 0) {
      if (errno == EINTR) continue;
      return errno;
    }
    MD5Update(md5, buffer, (size_t)length);
    left -= length;
  }
  return 0;
}

static int hash_file(int directory, const char *name, struct md5 *md5) {
  /* O_NONBLOCK: the file may have become a FIFO since it was seen. */
  int fd = openat(directory, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
  if (fd < 0) return errno;
  int error = hash_open_file(fd, md5);
  close(fd);
  return error;
}

int fsvs_hash_entry(int directory, const char *name, uint32_t mode, uint8_t digest[16]) {
  struct md5 md5;
  MD5Init(&md5);
  int error = S_ISLNK(mode) ? hash_link(directory, name, &md5) : hash_file(directory, name, &md5);
  MD5Final(digest, &md5);
  return error;
}

void md5_of(const void *data, size_t length, uint8_t digest[16]) {
  struct md5 md5;
  MD5Init(&md5);
  MD5Update(&md5, data, length);
  MD5Final(digest, &md5);
}

EXPORT bool fsvs_is_zero(const uint8_t *bytes, size_t length) {
  return length == 0 || (bytes[0] == 0 && memcmp(bytes, bytes + 1, length - 1) == 0);
}
