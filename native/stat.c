/* One statx, reduced to a layout that is the same on every architecture. */
#include "fsvs.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

int fsvs_stat(int directory, const char *name, struct file_stat *out) {
  struct statx found;
  int flags = AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT | (*name ? 0 : AT_EMPTY_PATH);
  if (statx(directory, name, flags, STATX_BASIC_STATS, &found) != 0) return errno;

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
