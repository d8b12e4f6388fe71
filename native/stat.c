/* Calls statx, and returns the result in a layout that is the same on every architecture. */
#include "fsvs.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

/* Kernel headers before Linux 5.8 don't define this. */
#ifndef STATX_ATTR_MOUNT_ROOT
#define STATX_ATTR_MOUNT_ROOT 0x2000
#endif

/* Fills in the same fields as statx would, except for stx_attributes. */
static int stat_without_statx(int directory, const char *name, int flags, struct statx *out) {
  struct stat found;
  if (fstatat(directory, name, &found, flags) != 0) return errno;
  *out = (struct statx){
      .stx_ino = found.st_ino,
      .stx_size = (uint64_t)found.st_size,
      .stx_blocks = (uint64_t)found.st_blocks,
      .stx_ctime = {.tv_sec = found.st_ctim.tv_sec, .tv_nsec = (uint32_t)found.st_ctim.tv_nsec},
      .stx_mtime = {.tv_sec = found.st_mtim.tv_sec, .tv_nsec = (uint32_t)found.st_mtim.tv_nsec},
      .stx_mode = (uint16_t)found.st_mode,
      .stx_uid = found.st_uid,
      .stx_gid = found.st_gid,
      .stx_nlink = (uint32_t)found.st_nlink,
      .stx_dev_major = major(found.st_dev),
      .stx_dev_minor = minor(found.st_dev),
      .stx_rdev_major = major(found.st_rdev),
      .stx_rdev_minor = minor(found.st_rdev),
  };
  return 0;
}

int fsvs_stat(int directory, const char *name, struct file_stat *out) {
  struct statx found;
  int flags = AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT | (*name ? 0 : AT_EMPTY_PATH);
  int error = statx(directory, name, flags, STATX_BASIC_STATS, &found) == 0 ? 0 : errno;
  /* The seccomp filters of older containers answer EPERM to every call that they do not know. */
  if (error == EPERM || error == ENOSYS) error = stat_without_statx(directory, name, flags, &found);
  if (error) return error;

  bool device = S_ISCHR(found.stx_mode) || S_ISBLK(found.stx_mode);
  bool immutable = found.stx_attributes & (STATX_ATTR_IMMUTABLE | STATX_ATTR_APPEND);
  *out = (struct file_stat){
      .inode = found.stx_ino,
      .size = device ? makedev(found.stx_rdev_major, found.stx_rdev_minor) : found.stx_size,
      .ctime_ns = (int64_t)((uint64_t)found.stx_ctime.tv_sec * 1000000000u +
                            found.stx_ctime.tv_nsec),
      .mtime_sec = found.stx_mtime.tv_sec,
      .mtime_nsec = found.stx_mtime.tv_nsec,
      .mode = found.stx_mode,
      .uid = found.stx_uid,
      .gid = found.stx_gid,
      .links = found.stx_nlink,
      .device_major = found.stx_dev_major,
      .device_minor = found.stx_dev_minor,
      .traits = (found.stx_blocks * 512 < found.stx_size ? STAT_MAY_HAVE_HOLES : 0) |
                (immutable ? STAT_IMMUTABLE : 0) |
                (found.stx_attributes & STATX_ATTR_MOUNT_ROOT ? STAT_MOUNTED : 0),
  };
  return 0;
}
