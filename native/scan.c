/*
 * Compares a validated entry list with the disk, on threads, and returns rows for what differs.
 *
 * A worker walks a run of siblings depth first. When another worker is idle, it gives away the
 * second half of what is left, so wide and deep trees both spread over all threads.
 */
#include "rows.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
  SCAN_HASH_SUSPECTS = 1,
  SCAN_HASH_ALL = 2,
  SCAN_LIST_ALL = 4,
  SCAN_LIST_IGNORING = 8, /* also read the directories that hold ignored entries */
  SCAN_REPORT_ALL = 16,
  SCAN_STOP_EARLY = 32, /* stop all threads at the first certain change */
};

#define MAX_THREADS 32
#define RECORDS_PER_THREAD 400
#define WORTH_SHARING 48

/* The sibling records [record, end) of an open directory, to be scanned `depth` levels deep. */
struct run {
  int directory;
  uint32_t record, end, text;
  int depth;
};

struct task {
  struct run run;
  struct bytes path;
};

struct scan {
  const struct record *records;
  const char *text;
  uint32_t options;
  pthread_mutex_t lock;
  pthread_cond_t wake;
  struct task tasks[MAX_THREADS];
  int queued, busy;
  atomic_int idle; /* the number of idle workers that no queued task is meant for */
  atomic_bool stop;
};

struct worker {
  struct scan *scan;
  pthread_t thread;
  struct bytes rows, path;
};

static void walk(struct worker *worker, struct run run);

static void skip_entry(const struct scan *scan, struct run *run) {
  const struct record *record = &scan->records[run->record];
  bool directory = S_ISDIR(record->mode);
  run->text += record->text_length + (directory ? record->below.text : 0);
  run->record += 1 + (directory ? record->below.records : 0);
}

static void share(struct worker *worker, struct run *run) {
  struct scan *scan = worker->scan;
  uint32_t left = run->end - run->record;
  if (left < (scan->options & SCAN_HASH_ALL ? 2 : WORTH_SHARING)) return;

  struct task task = {.run = *run};
  skip_entry(scan, &task.run);
  if (task.run.record == run->end) return;
  for (struct run next = task.run; next.record <= run->record + left / 2; skip_entry(scan, &next))
    task.run = next;

  /* Open the directory again, so that two threads don't contend for one reference count. */
  task.run.directory = openat(run->directory, ".", O_PATH | O_DIRECTORY | O_CLOEXEC);
  if (task.run.directory < 0) return;
  append(&task.path, worker->path.data, worker->path.length);

  pthread_mutex_lock(&scan->lock);
  bool wanted = scan->idle > 0 && !task.path.failed;
  if (wanted) {
    scan->idle--;
    scan->tasks[scan->queued++] = task;
    run->end = task.run.record;
    pthread_cond_signal(&scan->wake);
  }
  pthread_mutex_unlock(&scan->lock);
  if (wanted) return;
  close(task.run.directory);
  free(task.path.data);
}

static bool same_stamp(const struct record *record, const struct file_stat *stat) {
  if (record->flags & RECORD_UNVERIFIED) return false;
  bool same_times =
      record->mtime_sec == stat->mtime_sec &&
      (record->flags & RECORD_WHOLE_SECONDS
           ? record->ctime_ns / 1000000000 == stat->ctime_ns / 1000000000
           : record->ctime_ns == stat->ctime_ns && record->mtime_nsec == stat->mtime_nsec);
  return same_times && record->inode == stat->inode && record->mode == stat->mode &&
         record->uid == stat->uid && record->gid == stat->gid &&
         (S_ISDIR(record->mode) || record->size == stat->size);
}

static bool must_hash(uint32_t options, const struct record *record, const struct row *row) {
  if (!S_ISREG(record->mode) && !S_ISLNK(record->mode)) return false;
  if (record->size != row->stat.size && record->size != UNKNOWN_SIZE) return false;
  if (options & SCAN_HASH_ALL) return true;
  return !(row->facts & ROW_SAME_STAMP) && options & SCAN_HASH_SUSPECTS;
}

static bool must_list(uint32_t options, const struct record *record, const struct row *row) {
  return !(row->facts & ROW_SAME_STAMP) || options & SCAN_LIST_ALL ||
         record->flags & RECORD_HAS_NEW ||
         (record->flags & RECORD_HAS_IGNORED && options & SCAN_LIST_IGNORING);
}

static bool certainly_changed(const struct record *record, const struct row *row) {
  if (row->facts & ROW_MISSING) return true;
  return S_ISREG(record->mode) && !row->error && record->mtime_sec != row->stat.mtime_sec;
}

static int list_new(struct worker *worker, struct run children) {
  struct bytes known = {0};
  for (; children.record < children.end; skip_entry(worker->scan, &children)) {
    const char *name = worker->scan->text + children.text;
    append(&known, &name, sizeof name);
  }
  int error = known.failed ? ENOMEM
                           : list_unknown(&worker->rows, children.directory, &worker->path,
                                          (void *)known.data, known.length / sizeof(char *));
  free(known.data);
  return error;
}

/* Scans a directory's children, and returns whether it holds names that are not in the list. */
static bool enter(struct worker *worker, const struct run *at, struct row *row) {
  const struct scan *scan = worker->scan;
  const struct record *record = &scan->records[at->record];
  const char *name = scan->text + at->text;
  bool list = must_list(scan->options, record, row);
  if (!list && record->below.records == 0) return false;

  int flags = (list ? O_RDONLY : O_PATH) | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;
  struct run children = {
      .directory = openat(at->directory, *name ? name : ".", flags),
      .record = at->record + 1,
      .end = at->record + 1 + record->below.records,
      .text = at->text + record->text_length,
      .depth = at->depth - 1,
  };
  if (children.directory < 0) {
    row->error = errno;
    return false;
  }
  size_t outer = worker->path.length, before = worker->rows.length;
  append(&worker->path, name, strlen(name));
  if (*name) append(&worker->path, "/", 1);
  if (list) {
    row->error = list_new(worker, children);
    row->facts |= ROW_LISTED;
  }
  bool unknown = worker->rows.length != before;
  walk(worker, children);
  worker->path.length = outer;
  close(children.directory);
  return unknown;
}

static void visit(struct worker *worker, const struct run *at) {
  struct scan *scan = worker->scan;
  const struct record *record = &scan->records[at->record];
  const char *name = scan->text + at->text;
  struct row row = {.record = at->record, .text = at->text};
  bool report = scan->options & SCAN_REPORT_ALL || record->flags & RECORD_PENDING;

  row.error = fsvs_stat(at->directory, name, &row.stat);
  if (!row.error && (row.stat.mode & S_IFMT) == (record->mode & S_IFMT)) {
    if (same_stamp(record, &row.stat)) row.facts |= ROW_SAME_STAMP;
    if (must_hash(scan->options, record, &row)) {
      row.error = fsvs_hash_entry(at->directory, name, record->mode, row.md5);
      row.facts |= ROW_HASHED;
      report |= memcmp(row.md5, record->md5, sizeof row.md5) != 0;
    }
    if (S_ISDIR(record->mode) && at->depth > 0) report |= enter(worker, at, &row);
    report |= record->flags & RECORD_HAS_NEW;
  }
  if (row.error == ENOENT) {
    row.error = 0;
    row.facts = ROW_MISSING;
    if (record->flags & RECORD_ABSENT && !report) return;
  }
  if (!report && !row.error && row.facts & ROW_SAME_STAMP) return;

  append_row(&worker->rows, &row, &worker->path, name);
  if (scan->options & SCAN_STOP_EARLY && !(record->flags & RECORD_ABSENT) &&
      certainly_changed(record, &row))
    scan->stop = true;
}

static void walk(struct worker *worker, struct run run) {
  struct scan *scan = worker->scan;
  for (; run.record < run.end && !scan->stop && !interrupted(); skip_entry(scan, &run)) {
    if (atomic_load_explicit(&scan->idle, memory_order_relaxed) > 0) share(worker, &run);
    visit(worker, &run);
  }
}

/* Runs queued tasks until all workers are idle. The caller must already be counted in `busy`. */
static void *serve(void *argument) {
  struct worker *worker = argument;
  struct scan *scan = worker->scan;
  pthread_mutex_lock(&scan->lock);
  for (;;) {
    scan->busy--;
    scan->idle++;
    while (scan->queued == 0 && scan->busy > 0) pthread_cond_wait(&scan->wake, &scan->lock);
    if (scan->queued == 0) break;
    struct task task = scan->tasks[--scan->queued];
    scan->busy++;
    pthread_mutex_unlock(&scan->lock);

    worker->rows.failed |= worker->path.failed;
    free(worker->path.data);
    worker->path = task.path;
    walk(worker, task.run);
    close(task.run.directory);
    pthread_mutex_lock(&scan->lock);
  }
  pthread_cond_broadcast(&scan->wake);
  pthread_mutex_unlock(&scan->lock);
  return NULL;
}

/*
 * Scans one record, and `depth` levels below it. `directory` is its parent, or for the root the
 * root itself. Rows come in no order, with paths relative to that directory.
 */
EXPORT int fsvs_scan(const struct record *records, const char *text, uint32_t record,
                     uint32_t text_offset, int directory, int depth, uint32_t options, int threads,
                     char **data, size_t *length) {
  struct scan scan = {.records = records,
                      .text = text,
                      .options = options,
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .wake = PTHREAD_COND_INITIALIZER,
                      .busy = 1};
  struct worker workers[MAX_THREADS] = {{.scan = &scan}};
  uint32_t below = S_ISDIR(records[record].mode) && depth > 0 ? records[record].below.records : 0;
  uint32_t useful = options & SCAN_HASH_ALL ? below : below / RECORDS_PER_THREAD;

  int started = 1;
  pthread_mutex_lock(&scan.lock);
  for (; started < threads && started < MAX_THREADS && (uint32_t)started < useful; started++) {
    workers[started].scan = &scan;
    if (pthread_create(&workers[started].thread, NULL, serve, &workers[started]) != 0) break;
    scan.busy++;
  }
  pthread_mutex_unlock(&scan.lock);

  visit(workers, &(struct run){directory, record, record + 1, text_offset, depth});
  serve(workers);

  struct bytes *rows = &workers[0].rows;
  for (int i = 0; i < started; i++) {
    if (i > 0) {
      pthread_join(workers[i].thread, NULL);
      append(rows, workers[i].rows.data, workers[i].rows.length);
      free(workers[i].rows.data);
    }
    rows->failed |= workers[i].rows.failed || workers[i].path.failed;
    free(workers[i].path.data);
  }
  if (!interrupted()) return hand_over(rows, data, length);
  free(rows->data);
  return EINTR;
}
