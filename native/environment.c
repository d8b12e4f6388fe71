#include "environment.h"

extern char **environ;

/* fsvs loads this library after Node has started, and before it reads any variable. */
__attribute__((constructor)) static void on_load(void) { reveal_variables(environ); }
