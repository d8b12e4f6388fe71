/*
 * Reads fanotify's events on a thread, and looks up the process behind each at once. A program such
 * as sed ends within a millisecond of its last write, and /proc forgets it then.
 */
#include "bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/fanotify.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* These are spelled out because the headers of older systems lack them. */
enum { REPORT_PIDFD = 0x80, REPORT_DIRECTORY_AND_NAME = 0xc00 };
enum { INFO_DIRECTORY_AND_NAME = 2, INFO_DIRECTORY = 3, INFO_PIDFD = 4 };
enum { HANDLE_FOR_COMPARING = 0x200, CALL_PIDFD_SEND_SIGNAL = 424 };
/* Modify, attrib, moved from, moved to, create, delete, delete self and move self. */
#define CHANGES (0xfc6 | FAN_ONDIR | FAN_EVENT_ON_CHILD)

#define NO_LOGIN UINT32_MAX
#define MOST_WAITING_BYTES (2 << 20)
#define RECENT_PROCESSES 64
#define BUSY_WAKES_PER_SECOND 2000

struct process {
  char program[16]; /* empty if the process is unknown */
  uint32_t login;
  int32_t session;
};

/* Mirrored in src/sys/notify/fanotify.ts. The directory's id and the name follow it. */
struct change {
  uint32_t mask;
  uint16_t id_length, name_length;
  struct process process;
};

_Static_assert(sizeof(struct change) == 32, "struct change is mirrored in TypeScript");

/* Identifies a directory, in the layout that events have: an fsid, then a struct file_handle. */
struct directory_id {
  char filesystem[8];
  uint32_t length;
  int32_t type;
  char handle[MAX_HANDLE_SZ];
};

#define ID_HEAD offsetof(struct directory_id, handle)

struct sighting {
  pid_t id;
  time_t second;
  struct process process;
};

struct listener {
  int group, ready;
  pthread_mutex_t lock;
  struct bytes changes;
  bool has_lost;
  struct sighting recent[RECENT_PROCESSES];
};

static time_t current_second(void) {
  struct timespec now;
  clock_gettime(CLOCK_BOOTTIME, &now);
  return now.tv_sec;
}

static bool read_proc(pid_t id, const char *name, char *text, size_t size) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/%s", (int)id, name);
  int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  ssize_t length = read(file, text, size - 1);
  close(file);
  text[length > 0 ? length : 0] = '\0';
  return length > 0;
}

/* Reads only the name, the session and the login user: never arguments or the environment. */
static bool look_up(pid_t id, struct process *process) {
  char login[16], stat[256];
  /* A kernel without auditing lacks this file. The next read shows that the process was there. */
  bool has_login = read_proc(id, "loginuid", login, sizeof login);
  if (!read_proc(id, "stat", stat, sizeof stat)) return false;
  char *start = strchr(stat, '('), *end = strrchr(stat, ')');
  *process = (struct process){.login = has_login ? strtoul(login, NULL, 10) : NO_LOGIN};
  if (!start || !end || sscanf(end, ") %*c %*d %*d %d", &process->session) != 1) return false;
  size_t length = end - start - 1, room = sizeof process->program - 1;
  memcpy(process->program, start + 1, length < room ? length : room);
  return true;
}

/* `pidfd` is NULL on a kernel before 5.15. Otherwise it proves that the id was not used again. */
static struct process identify(struct listener *listener, pid_t id, const int *pidfd) {
  struct sighting *seen = &listener->recent[(unsigned)id % RECENT_PROCESSES];
  struct process found;
  if (id > 0 && (!pidfd || *pidfd >= 0) && look_up(id, &found) &&
      (!pidfd || syscall(CALL_PIDFD_SEND_SIGNAL, *pidfd, 0, NULL, 0) == 0 || errno == EPERM))
    *seen = (struct sighting){id, current_second(), found};
  /* A process that has just ended is still known if it changed something a moment before. */
  bool is_known = id > 0 && seen->id == id && current_second() - seen->second <= 1;
  return is_known ? seen->process : (struct process){.login = NO_LOGIN};
}

/* Events are only aligned to four bytes, so their fields are copied out. */
static void add_batch(struct listener *listener, const char *at, const char *end) {
  struct fanotify_event_metadata event;
  struct change change = {0};
  for (pid_t last = -1; at < end; at += event.event_len) {
    memcpy(&event, at, sizeof event);
    const char *id = NULL, *name = "";
    int pidfd = -1;
    bool has_pidfd = false;
    uint16_t length;
    for (const char *info = at + event.metadata_len; info < at + event.event_len; info += length) {
      memcpy(&length, info + 2, sizeof length);
      if (*info == INFO_PIDFD) {
        memcpy(&pidfd, info + 4, sizeof pidfd);
        has_pidfd = true;
      } else if (*info == INFO_DIRECTORY_AND_NAME || *info == INFO_DIRECTORY) {
        uint32_t handle_length;
        id = info + 4;
        memcpy(&handle_length, id + offsetof(struct directory_id, length), sizeof handle_length);
        change.id_length = ID_HEAD + handle_length;
        if (*info == INFO_DIRECTORY_AND_NAME) name = id + change.id_length;
      }
    }
    if (event.mask & FAN_Q_OVERFLOW || listener->changes.length > MOST_WAITING_BYTES) {
      listener->has_lost = true;
    } else if (id) {
      if (event.pid != last)
        change.process = identify(listener, event.pid, has_pidfd ? &pidfd : NULL);
      last = event.pid;
      change.mask = event.mask;
      change.name_length = strlen(name);
      append(&listener->changes, &change, sizeof change);
      append(&listener->changes, id, change.id_length);
      append(&listener->changes, name, change.name_length);
    }
    if (pidfd >= 0) close(pidfd);
  }
}

/* Call this with the lock. Returns whether there was anything to read. */
static bool read_batch(struct listener *listener) {
  /* Each event that is read opens a descriptor, so the buffer is small. */
  char events[8192];
  ssize_t length = read(listener->group, events, sizeof events);
  if (length > 0) add_batch(listener, events, events + length);
  else if (errno != EAGAIN && errno != EINTR) listener->has_lost = true;
  return length > 0;
}

static void *listen_for_changes(void *argument) {
  struct listener *listener = argument;
  /* If this is allowed, the thread runs before the program that woke it can end. */
  pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){.sched_priority = 1});
  for (time_t second = 0, wakes = 0;; wakes++) {
    poll(&(struct pollfd){.fd = listener->group, .events = POLLIN}, 1, -1);
    pthread_mutex_lock(&listener->lock);
    read_batch(listener);
    eventfd_write(listener->ready, 1);
    pthread_mutex_unlock(&listener->lock);
    if (current_second() != second) second = current_second(), wakes = 0;
    /* In a flood, let events gather, so that the writer is not stopped at each one. */
    if (wakes > BUSY_WAKES_PER_SECOND) usleep(1000);
  }
  return NULL;
}

/* In a namespace with another one's /proc, an id would name the wrong process. */
static bool has_own_proc(void) {
  char id[16] = {0};
  return readlink("/proc/self", id, sizeof id - 1) > 0 && atoi(id) == getpid();
}

static int open_group(void) {
  /* Unlimited marks need CAP_SYS_ADMIN, and so does learning which process made a change. */
  unsigned flags = FAN_CLOEXEC | FAN_NONBLOCK | FAN_UNLIMITED_MARKS | REPORT_DIRECTORY_AND_NAME;
  int group = fanotify_init(flags | REPORT_PIDFD, O_RDONLY);
  return group < 0 && errno == EINVAL ? fanotify_init(flags, O_RDONLY) : group;
}

/*
 * Returns a listener that lasts as long as the process, or NULL if fanotify cannot be used. `ready`
 * gets a descriptor that is readable while changes wait.
 */
EXPORT struct listener *fsvs_fanotify_open(int *ready) {
  struct listener *listener = has_own_proc() ? malloc(sizeof *listener) : NULL;
  if (!listener) return NULL;
  *listener = (struct listener){.group = open_group(),
                                .ready = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
                                .lock = PTHREAD_MUTEX_INITIALIZER};
  *ready = listener->ready;
  pthread_t thread;
  if (listener->group >= 0 && listener->ready >= 0 &&
      pthread_create(&thread, NULL, listen_for_changes, listener) == 0)
    return listener;
  if (listener->group >= 0) close(listener->group);
  if (listener->ready >= 0) close(listener->ready);
  free(listener);
  return NULL;
}

static struct file_handle *handle_of(struct directory_id *id) {
  return (struct file_handle *)((char *)id + offsetof(struct directory_id, length));
}

static bool find_filesystem(int directory, char filesystem[8]) {
  struct statfs facts;
  if (fstatfs(directory, &facts) != 0) return false;
  memcpy(filesystem, &facts.f_fsid, 8);
  return true;
}

/* Writes the directory's id to `out`. Returns the length of the id, or a negative errno. */
EXPORT int fsvs_fanotify_watch(struct listener *listener, int directory, char *out) {
  struct directory_id id = {.length = MAX_HANDLE_SZ};
  struct file_handle *handle = handle_of(&id);
  int mount;
  int failed =
      name_to_handle_at(directory, "", handle, &mount, AT_EMPTY_PATH | HANDLE_FOR_COMPARING);
  if (failed && errno == EINVAL)
    failed = name_to_handle_at(directory, "", handle, &mount, AT_EMPTY_PATH);
  if (failed || !find_filesystem(directory, id.filesystem) ||
      fanotify_mark(listener->group, FAN_MARK_ADD, CHANGES, directory, ".") != 0)
    return -errno;
  memcpy(out, &id, ID_HEAD + id.length);
  return ID_HEAD + id.length;
}

/*
 * Removes the mark of a directory that may have moved anywhere, if it lies on the filesystem of
 * `near`. A mark that stays only causes events that nobody wants.
 */
EXPORT void fsvs_fanotify_unwatch(struct listener *listener, int near, const char *given,
                                  size_t length) {
  struct directory_id id;
  char filesystem[8];
  if (length > sizeof id || !find_filesystem(near, filesystem)) return;
  memcpy(&id, given, length);
  if (memcmp(filesystem, id.filesystem, sizeof filesystem) != 0) return;
  int mount = openat(near, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (mount < 0) return;
  int directory = open_by_handle_at(mount, handle_of(&id), O_PATH | O_CLOEXEC);
  close(mount);
  if (directory < 0) return;
  fanotify_mark(listener->group, FAN_MARK_REMOVE, CHANGES, directory, ".");
  close(directory);
}

/*
 * Hands over the changes that were made up to now, for the caller to free. Returns whether some
 * were lost.
 */
EXPORT bool fsvs_fanotify_take(struct listener *listener, char **data, size_t *length) {
  pthread_mutex_lock(&listener->lock);
  eventfd_read(listener->ready, &(eventfd_t){0});
  while (listener->changes.length <= MOST_WAITING_BYTES && read_batch(listener)) continue;
  struct bytes changes = listener->changes;
  bool has_lost = listener->has_lost || changes.failed;
  listener->changes = (struct bytes){0};
  listener->has_lost = false;
  pthread_mutex_unlock(&listener->lock);
  *data = changes.data;
  *length = changes.failed ? 0 : changes.length;
  return has_lost;
}
