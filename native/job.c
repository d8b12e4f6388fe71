#include "job.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#define MAX_THREADS 16
/* libsvn recurses once for each level of directories. */
#define STACK_BYTES (8 << 20)

struct job {
  struct task task;
  atomic_int next; /* the first piece that no thread has taken */
  atomic_int done;
  int started;
  pthread_t threads[MAX_THREADS];
};

static void *work_through(void *argument) {
  struct job *job = argument;
  for (int index; (index = job->next++) < job->task.count; job->done++)
    job->task.work(&job->task, index);
  return NULL;
}

struct job *start_job(struct task task, int threads) {
  struct job *job = calloc(1, sizeof *job);
  if (!job) return work_through(&(struct job){.task = task});
  job->task = task;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  while (job->started < threads && job->started < MAX_THREADS &&
         pthread_create(&job->threads[job->started], &attributes, work_through, job) == 0)
    job->started++;
  pthread_attr_destroy(&attributes);
  return job;
}

bool fsvs_job_goes_on(struct job *job, int milliseconds) {
  for (; job && job->started > 0 && job->done < job->task.count; usleep(2000))
    if ((milliseconds -= 2) < 0) return true;
  return false;
}

void fsvs_finish_job(struct job *job) {
  if (!job) return;
  work_through(job);
  while (job->started > 0) pthread_join(job->threads[--job->started], NULL);
  free(job);
}
