/*
 * Signals and the network watchdog. JavaScript handlers cannot run during a long synchronous
 * call, so both live here and talk to the program through a few shared words.
 */
#include "fsvs.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/time.h>
#include <termios.h>
#include <unistd.h>

#define GRACE_MICROSECONDS 700000
#define TICKS_PER_SECOND 4

/* Mirrored in src/sys/process/signals.ts. */
static struct {
  atomic_int stop_signal;
  atomic_int verbosity; /* the number of SIGUSR1s minus the number of SIGUSR2s */
  atomic_int patience;  /* seconds that the server may stay silent; 0 while not waiting for it */
  atomic_int heartbeat;
} shared;

static _Atomic(char *) timeout_message;

bool interrupted(void) {
  return atomic_load_explicit(&shared.stop_signal, memory_order_relaxed) != 0;
}

/* Ends the process with the signal that asked it to stop, as the calling shell expects. */
EXPORT void fsvs_die_of_signal(int unused) {
  (void)unused;
  int number = shared.stop_signal;
  signal(number, SIG_DFL);
  raise(number);
}

/*
 * If the program does not notice the signal in time, an alarm kills it. That is safe, because every
 * writer is built to survive a crash.
 */
static void on_stop(int number) {
  if (atomic_exchange(&shared.stop_signal, number) != 0) return;
  signal(SIGALRM, fsvs_die_of_signal);
  setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, GRACE_MICROSECONDS}}, NULL);
}

static void on_verbosity(int number) { shared.verbosity += number == SIGUSR1 ? 1 : -1; }

EXPORT void *fsvs_take_signals(void) {
  struct sigaction verbosity = {.sa_handler = on_verbosity, .sa_flags = SA_RESTART};
  struct sigaction stop = {.sa_handler = on_stop};
  sigaction(SIGUSR1, &verbosity, NULL);
  sigaction(SIGUSR2, &verbosity, NULL);
  sigaction(SIGINT, &stop, NULL);
  sigaction(SIGTERM, &stop, NULL);
  /* Otherwise ps, and the watcher's record of who changed a file, would call us "node". */
  prctl(PR_SET_NAME, "fsvs");
  return &shared;
}

static int stop_request = -1;

static void on_stop_request(int number) {
  static atomic_bool was_asked;
  int saved = errno;
  if (atomic_exchange(&was_asked, true)) on_stop(number);
  eventfd_write(stop_request, 1);
  errno = saved;
}

/*
 * From now on the first SIGINT or SIGTERM only makes the returned descriptor readable, so that the
 * program can finish its work. The second one stops it as usual.
 */
EXPORT int fsvs_defer_stop(void) {
  stop_request = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (stop_request < 0) return -1;
  struct sigaction request = {.sa_handler = on_stop_request, .sa_flags = SA_RESTART};
  sigaction(SIGINT, &request, NULL);
  sigaction(SIGTERM, &request, NULL);
  return stop_request;
}

/* The svn_ra_progress_notify_func_t, which tells the watchdog that data is still moving. */
EXPORT void fsvs_heartbeat(void) { shared.heartbeat++; }

/*
 * Detects a prompt by the echo being off, as it is for libsvn's prompts and ssh's for a password.
 */
static bool is_prompting(void) {
  struct termios mode;
  return tcgetpgrp(STDIN_FILENO) == getpgrp() && tcgetattr(STDIN_FILENO, &mode) == 0 &&
         !(mode.c_lflag & ECHO);
}

/*
 * Runs in the child after a fork, which only libsvn does, to start a tunnel. A stuck tunnel that
 * outlived us would keep our caller waiting on its stderr.
 */
static void end_with_parent(void) { prctl(PR_SET_PDEATHSIG, SIGTERM); }

/*
 * Exits if the server stays silent for too long. Nothing gentler works: libsvn has no timeout for
 * svn:// or tunnels, and it retries an interrupted read.
 */
static void *watch(void *unused) {
  (void)unused;
  for (long silent = 0, seen = 0;; usleep(1000000 / TICKS_PER_SECOND)) {
    long patience = shared.patience, heartbeat = shared.heartbeat;
    silent = patience > 0 && heartbeat == seen && !is_prompting() ? silent + 1 : 0;
    seen = heartbeat;
    if (silent <= patience * TICKS_PER_SECOND) continue;
    const char *message = timeout_message;
    ssize_t written = message ? write(STDERR_FILENO, message, strlen(message)) : 0;
    (void)written;
    _exit(2);
  }
  return NULL;
}

EXPORT int fsvs_start_watchdog(const char *message) {
  /* An earlier message is not freed: the watching thread may be printing it. */
  if (atomic_exchange(&timeout_message, strdup(message))) return 0;
  pthread_atfork(NULL, NULL, end_with_parent);
  pthread_t thread;
  int error = pthread_create(&thread, NULL, watch, NULL);
  return error ? error : pthread_detach(thread);
}
