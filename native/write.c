/* Creates a batch of small files on a thread, while the program fetches the next. */
#include "fsvs.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

/*
 * Mirrored in src/sys/filesystem/file-batch.ts. `name` and `data` are offsets into the bytes of
 * the batch.
 */
struct new_file {
  struct file_stat stat;
  uint8_t md5[16];
  int64_t mtime_sec;
  uint32_t mtime_nsec, mode, uid, gid;
  int32_t directory;
  uint32_t name, data, length;
  uint32_t written; /* 0 if any call failed; the file is then not there */
  uint32_t unused;
};

_Static_assert(sizeof(struct new_file) == 128, "struct new_file is mirrored in TypeScript");

struct batch {
  pthread_t thread;
  struct new_file *files;
  int count;
  const char *bytes;
  atomic_int next; /* the first file that no thread has taken */
};

static bool fill(int fd, struct new_file *file, const char *data) {
  /* Leave a file that inherited an ACL or a label to the caller, who knows what to do with it. */
  if (flistxattr(fd, NULL, 0) > 0 || fsvs_stat(fd, "", &file->stat) != 0) return false;
  bool owned = file->stat.uid == file->uid && file->stat.gid == file->gid;
  struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}, {file->mtime_sec, file->mtime_nsec}};
  return write(fd, data, file->length) == (ssize_t)file->length &&
         (owned || fchown(fd, file->uid, file->gid) == 0) && fchmod(fd, file->mode) == 0 &&
         futimens(fd, times) == 0 && fsvs_stat(fd, "", &file->stat) == 0;
}

static void write_file(struct new_file *file, const char *bytes) {
  const char *name = bytes + file->name, *data = bytes + file->data;
  md5_of(data, file->length, file->md5);
  int fd = openat(file->directory, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  file->written = fd >= 0 && fill(fd, file, data);
  if (fd < 0) return;
  if (close(fd) != 0) file->written = false;
  if (!file->written) unlinkat(file->directory, name, 0);
}

static void *write_batch(void *argument) {
  struct batch *batch = argument;
  for (int index; (index = batch->next++) < batch->count;)
    write_file(&batch->files[index], batch->bytes);
  return NULL;
}

/*
 * Returns the batch to pass to fsvs_finish_batch. If no thread can be started, this writes the
 * files itself and returns NULL.
 */
EXPORT struct batch *fsvs_start_batch(struct new_file *files, int count, const char *bytes) {
  struct batch own = {.files = files, .count = count, .bytes = bytes};
  struct batch *batch = malloc(sizeof *batch);
  if (batch) *batch = own;
  if (batch && pthread_create(&batch->thread, NULL, write_batch, batch) == 0) return batch;
  free(batch);
  write_batch(&own);
  return NULL;
}

/* Helps the thread with the files that are left, and waits for it. */
EXPORT void fsvs_finish_batch(struct batch *batch) {
  if (!batch) return;
  write_batch(batch);
  pthread_join(batch->thread, NULL);
  free(batch);
}
