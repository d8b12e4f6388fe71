/* Starts a child with arguments and an environment that may hold any bytes. */
#include "fsvs.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char **split(char *packed, int count) {
  char **strings = calloc((size_t)count + 1, sizeof *strings);
  for (int i = 0; strings && i < count; i++, packed += strlen(packed) + 1) strings[i] = packed;
  return strings;
}

static int spawn_in(int directory, pid_t *child, posix_spawn_file_actions_t *actions,
                    const posix_spawnattr_t *attributes, char **argv, char **envp) {
  if (directory < 0) return posix_spawnp(child, argv[0], actions, attributes, argv, envp);
#if __GLIBC_PREREQ(2, 29)
  int error = posix_spawn_file_actions_addfchdir_np(actions, directory);
  return error ? error : posix_spawnp(child, argv[0], actions, attributes, argv, envp);
#else
  /* Change our own directory for a moment. That is safe, as no other thread depends on it. */
  int here = open(".", O_PATH | O_CLOEXEC);
  if (here < 0) return errno;
  int error =
      fchdir(directory) ? errno : posix_spawnp(child, argv[0], actions, attributes, argv, envp);
  if (fchdir(here) != 0) error = errno;
  close(here);
  return error;
#endif
}

/*
 * `arguments` and `variables` hold NUL-terminated strings, one after another. Pass -1 for a
 * descriptor that the child should inherit. Returns the process id, or a negative errno.
 */
EXPORT int fsvs_spawn(char *arguments, int argument_count, char *variables, int variable_count,
                      int directory, int input, int output, bool own_group) {
  char **argv = split(arguments, argument_count), **envp = split(variables, variable_count);
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  sigset_t all, none;
  pid_t child = 0;

  posix_spawn_file_actions_init(&actions);
  if (input >= 0) posix_spawn_file_actions_adddup2(&actions, input, 0);
  if (output >= 0) posix_spawn_file_actions_adddup2(&actions, output, 1);

  /* Node ignores SIGPIPE, and a child would inherit that. */
  sigfillset(&all);
  sigemptyset(&none);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK |
                                            (own_group ? POSIX_SPAWN_SETPGROUP : 0));

  int error =
      argv && envp ? spawn_in(directory, &child, &actions, &attributes, argv, envp) : ENOMEM;
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  free(argv);
  free(envp);
  return error ? -error : child;
}
