/* Creates a batch of small files on a thread, while the program fetches the next. */
#include "job.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

/*
 * Mirrored in src/sys/filesystem/threads/file-batch.ts. `name` and `data` are offsets into the bytes of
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

static bool fill(int fd, struct new_file *file, const char *data) {
  /* Leave a file that inherited an ACL or a label to the caller, who knows what to do with it. */
  if (flistxattr(fd, NULL, 0) > 0 || fsvs_stat(fd, "", &file->stat) != 0) return false;
  bool owned = file->stat.uid == file->uid && file->stat.gid == file->gid;
  struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}, {file->mtime_sec, file->mtime_nsec}};
  return write(fd, data, file->length) == (ssize_t)file->length &&
         (owned || fchown(fd, file->uid, file->gid) == 0) && fchmod(fd, file->mode) == 0 &&
         futimens(fd, times) == 0 && fsvs_stat(fd, "", &file->stat) == 0;
}

static void write_file(const struct task *task, int index) {
  struct new_file *file = (struct new_file *)task->items + index;
  const char *name = task->bytes + file->name, *data = task->bytes + file->data;
  md5_of(data, file->length, file->md5);
  int fd = openat(file->directory, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  file->written = fd >= 0 && fill(fd, file, data);
  if (fd < 0) return;
  if (close(fd) != 0) file->written = false;
  if (!file->written) unlinkat(file->directory, name, 0);
}

EXPORT struct job *fsvs_start_writing(struct new_file *files, int count, char *bytes) {
  struct task task = {.work = write_file, .count = count, .items = files, .bytes = bytes};
  return start_job(task, 1);
}
