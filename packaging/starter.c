/*
 * dist/fsvs in an installation with a private Node. It finds that Node and the program
 * beside itself, so the folder can be moved. A shell script would change the environment.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "../native/environment.h"

static _Noreturn void fail(const char *action, const char *what) {
  fprintf(stderr, "fsvs: cannot %s %s (%s): install fsvs again\n", action, what, strerror(errno));
  exit(2);
}

static char *own_folder(void) {
  char *path = realpath("/proc/self/exe", NULL);
  /* A chroot may have no /proc. */
  if (!path) path = realpath((const char *)getauxval(AT_EXECFN), NULL);
  if (!path) fail("find", "its own folder");
  *strrchr(path, '/') = '\0';
  return path;
}

static char *below(const char *folder, const char *name) {
  char *path;
  if (asprintf(&path, "%s/%s", folder, name) < 0) fail("find", name);
  return path;
}

int main(int count, char **words) {
  const char *folder = own_folder();
  char *command[count + 8], **next = command;
  *next++ = below(folder, "lib/node");
  /* Node would refuse to start with a broken /etc/ssl/openssl.cnf, which fsvs is there to undo. */
  *next++ = "--openssl-config=/dev/null";
  *next++ = "--no-global-search-paths";
  *next++ = below(folder, "launcher.cjs");
  for (int i = 1; i < count; i++) *next++ = words[i];
  *next = NULL;

  hide_variables(environ);
  execv(command[0], command);
  fail("run", command[0]);
}
