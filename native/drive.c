/*
 * Runs the long part of a request on a thread, so that libsvn reads a tree while the program works
 * on what has already arrived. The editor's calls are passed on as batches of events, because a
 * call into JavaScript for each one would take longer than the server needs to make it.
 */
#include "drive.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define SVN_ERR_CANCELLED 200015
#define BATCH_BYTES (512 << 10)
/* libsvn recurses once for each level of directories. */
#define STACK_BYTES (8 << 20)

typedef void *create_error_fn(int code, void *child, const char *message);
typedef void *finish_report_fn(void *baton, void *pool);

struct drive drive;

static struct {
  pthread_t thread;
  finish_report_fn *finish_report;
  create_error_fn *create_error;
  void *baton, *pool;
  pthread_mutex_t lock;
  pthread_cond_t changed;
  struct bytes batch; /* the events that wait for fsvs_take_events */
  bool ended;
  atomic_bool abandoned;
} shared = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

static void offer_batch(bool last) {
  pthread_mutex_lock(&shared.lock);
  while (shared.batch.length > 0 && !shared.abandoned)
    pthread_cond_wait(&shared.changed, &shared.lock);
  struct bytes spare = shared.batch;
  shared.batch = drive.events;
  shared.ended = last;
  pthread_mutex_unlock(&shared.lock);
  pthread_cond_signal(&shared.changed);
  drive.events = spare;
  drive.events.length = 0;
}

/* The svn_cancel_func_t of every request. Its baton is the function svn_error_create. */
EXPORT void *fsvs_cancel(create_error_fn *create_error) {
  bool stop = interrupted() || shared.abandoned;
  return stop ? create_error(SVN_ERR_CANCELLED, NULL, "stopped by the client") : NULL;
}

void *pass_on(void) {
  if (drive.events.failed) return shared.create_error(ENOMEM, NULL, "out of memory");
  if (drive.events.length >= BATCH_BYTES) offer_batch(false);
  return fsvs_cancel(shared.create_error);
}

static void *run(void *unused) {
  (void)unused;
  void *error = shared.finish_report(shared.baton, shared.pool);
  /* After a failed allocation the last event may be incomplete, so drop the batch. */
  if (drive.events.failed) drive.events.length = 0;
  offer_batch(true);
  return error;
}

/* Returns 0 or an errno. Until fsvs_end_drive, the caller must not call libsvn. */
EXPORT int fsvs_start_drive(finish_report_fn *finish_report, void *baton, void *pool,
                            create_error_fn *create_error, apply_window_fn *apply_window) {
  drive = (struct drive){.apply_window = apply_window};
  shared.finish_report = finish_report;
  shared.create_error = create_error;
  shared.baton = baton;
  shared.pool = pool;
  shared.batch = (struct bytes){0};
  shared.ended = false;

  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  int error = pthread_create(&shared.thread, &attributes, run, NULL);
  pthread_attr_destroy(&attributes);
  return error;
}

/*
 * Waits for a batch and returns its length, or 0 at the end. A batch that does not fit into `into`
 * is kept, so the caller can try again with a larger buffer.
 */
EXPORT size_t fsvs_take_events(char *into, size_t capacity) {
  pthread_mutex_lock(&shared.lock);
  while (shared.batch.length == 0 && !shared.ended)
    pthread_cond_wait(&shared.changed, &shared.lock);
  size_t length = shared.batch.length;
  if (length > 0 && length <= capacity) {
    memcpy(into, shared.batch.data, length);
    shared.batch.length = 0;
  }
  pthread_mutex_unlock(&shared.lock);
  pthread_cond_signal(&shared.changed);
  return length;
}

/* Cancels the request if it is still running, waits for it, and returns its svn_error_t *. */
EXPORT void *fsvs_end_drive(void) {
  pthread_mutex_lock(&shared.lock);
  shared.abandoned = true;
  pthread_mutex_unlock(&shared.lock);
  pthread_cond_signal(&shared.changed);

  void *error;
  pthread_join(shared.thread, &error);
  shared.abandoned = false;
  free(shared.batch.data);
  free(drive.events.data);
  return error;
}
