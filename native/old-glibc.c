/* Calls that glibc 2.28, the oldest that we support, does not export. */
#include "fsvs.h"

#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Before glibc 2.33, mknodat is inline code, so only C can call it. */
EXPORT int fsvs_mknodat(int directory, const char *name, uint32_t mode, uint64_t device) {
  return mknodat(directory, name, mode, device);
}

#if !__GLIBC_PREREQ(2, 30)
ssize_t getdents64(int directory, void *buffer, size_t length) {
  return syscall(SYS_getdents64, directory, buffer, length);
}
#endif
