/* State shared by the request's thread (drive.c) and the editor that it calls (editor.c). */
#ifndef FSVS_DRIVE_H
#define FSVS_DRIVE_H

#include "bytes.h"

/* The type of svn_txdelta_apply_instructions. The caller passes it in, as we don't link libsvn. */
typedef void apply_window_fn(const void *window, const char *source, char *target, size_t *length);

struct drive {
  apply_window_fn *apply_window;
  struct bytes events; /* the events that have not been handed over yet */
  uint32_t nodes;      /* the number of nodes opened so far */
};

/*
 * This is global because an editor's functions get only their node's baton, so only one request can
 * run at a time.
 */
extern struct drive drive;

/* Ends an editor call, and hands the events over if there are enough. Returns an svn_error_t *. */
void *pass_on(void);

#endif
