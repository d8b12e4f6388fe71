/* Numbered pieces of work that several threads share. */
#ifndef FSVS_JOB_H
#define FSVS_JOB_H

#include "fsvs.h"

/* What every piece needs to know. It is copied into the job. */
struct task {
  void (*work)(const struct task *task, int index);
  int count;
  void *items;
  char *bytes;
  void *function;
};

struct job;

/*
 * Starts up to `threads` threads. Returns the job to pass to fsvs_finish_job, or NULL if it is
 * done already because memory ran out.
 */
struct job *start_job(struct task task, int threads);

/* Waits for a while. Returns false once there is nothing left but to call fsvs_finish_job. */
EXPORT bool fsvs_job_goes_on(struct job *job, int milliseconds);

/* Helps with the pieces that are left, and waits for the threads. */
EXPORT void fsvs_finish_job(struct job *job);

#endif
