/*
 * The floor for a status: one statx per entry on all cores, from a list of paths, and nothing else.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

struct share {
  pthread_t thread;
  char *start, *end;
  long failures;
};

/* The paths end in NULs, and those of one directory stand together, so each is opened once. */
static void *examine(void *argument) {
  struct share *share = argument;
  char folder[4096] = "";
  int directory = -1;
  for (char *path = share->start; path < share->end; path += strlen(path) + 1) {
    char *name = strrchr(path, '/') + 1;
    size_t length = (size_t)(name - path);
    if (folder[length] != 0 || memcmp(folder, path, length) != 0) {
      if (directory >= 0) close(directory);
      *(char *)mempcpy(folder, path, length) = 0;
      directory = open(folder, O_PATH | O_DIRECTORY);
    }
    struct statx found;
    share->failures += statx(directory, name, AT_SYMLINK_NOFOLLOW, STATX_BASIC_STATS, &found) != 0;
  }
  return NULL;
}

int main(int argc, char **argv) {
  struct stat list;
  cpu_set_t cores;
  int fd = argc == 2 ? open(argv[1], O_RDONLY) : -1;
  if (fd < 0 || fstat(fd, &list) != 0 || sched_getaffinity(0, sizeof cores, &cores) != 0) {
    fputs("usage: floor FILE-OF-PATHS\n", stderr);
    return 2;
  }
  char *paths = mmap(NULL, (size_t)list.st_size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, fd, 0);
  int count = CPU_COUNT(&cores);
  struct share shares[CPU_SETSIZE] = {0};
  for (int i = 0; i < count; i++) {
    char *middle = paths + list.st_size * (i + 1) / count - 1;
    shares[i].start = i == 0 ? paths : shares[i - 1].end;
    shares[i].end = middle + strlen(middle) + 1;
    pthread_create(&shares[i].thread, NULL, examine, &shares[i]);
  }
  long failures = 0;
  for (int i = 0; i < count; i++) {
    pthread_join(shares[i].thread, NULL);
    failures += shares[i].failures;
  }
  return failures > 0;
}
