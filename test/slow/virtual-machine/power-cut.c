/*
 * Preloaded in the guest, it stops fsvs before one of the calls that change a disk, and asks the
 * host to cut the power. Unlike fixtures/faults.c, it lets every flush happen.
 *
 *   CUT_COUNTER  a file that grows by a byte for each call, in any process
 *   CUT_AT       the number of the call
 *   CUT_FIRST    a shell command to run before the cut
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static void count(const char *call, const char *name) {
  /* Clearing away a transaction would take a third of all cuts, and they would all be alike. */
  if (strcmp(call, "unlink") == 0 && strstr(name, "/db/transactions/")) return;
  int counter = open(getenv("CUT_COUNTER"), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (write(counter, "", 1) != 1) abort();
  off_t number = lseek(counter, 0, SEEK_CUR), last = atol(getenv("CUT_AT"));
  close(counter);
  if (number < last) return;
  if (number == last) {
    unsetenv("LD_PRELOAD");
    if (system(getenv("CUT_FIRST")) != 0) abort();
    dprintf(open("/dev/console", O_WRONLY), "\ncut before %s %s\n", call, name);
  }
  for (;;) pause();
}

#define WRAP(name, parameters, arguments, path) \
  int name parameters {                         \
    count(#name, path);                         \
    return REAL(name) arguments;                \
  }

typedef const char *text;
WRAP(fsync, (int f), (f), "")
WRAP(fdatasync, (int f), (f), "")
WRAP(syncfs, (int f), (f), "")
WRAP(fchmod, (int f, mode_t m), (f, m), "")
WRAP(mkdirat, (int d, text p, mode_t m), (d, p, m), p)
WRAP(rename, (text o, text p), (o, p), p)
WRAP(renameat, (int c, text o, int d, text p), (c, o, d, p), p)
WRAP(renameat2, (int c, text o, int d, text p, unsigned f), (c, o, d, p, f), p)
WRAP(unlink, (text p), (p), p)
WRAP(unlinkat, (int d, text p, int f), (d, p, f), p)

/* fsvs looks functions up in libc itself, and binds libsvn deeply. Both would pass us by. */
void *dlopen(text name, int flags) {
  int is_libc = name && strcmp(name, "libc.so.6") == 0;
  return REAL(dlopen)(is_libc ? NULL : name, flags & ~RTLD_DEEPBIND);
}
