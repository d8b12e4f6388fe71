/* Between the thread that runs a request (drive.c) and the editor that it calls (editor.c). */
#ifndef FSVS_DRIVE_H
#define FSVS_DRIVE_H

#include "bytes.h"

/* svn_txdelta_apply_instructions. It comes from the caller, since we do not link with libsvn. */
typedef void apply_window_fn(const void *window, const char *source, char *target, size_t *length);

struct drive {
  apply_window_fn *apply_window;
  struct bytes events; /* those that have not been handed over */
  uint32_t nodes;      /* how many have been opened */
};

/* There is one at a time, since an editor's functions get no baton but their node's. */
extern struct drive drive;

/* Ends an editor call, and hands the events over if there are enough. Returns an svn_error_t *. */
void *pass_on(void);

#endif
