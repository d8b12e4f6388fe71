/*
 * Keeps the user's variables from the private Node, but not from fsvs and the programs it starts.
 *
 * While Node starts, a hidden name has a control character for its first letter, as no name of the
 * user's does. The change is made in place, so that once it is undone, `environ` and
 * /proc/self/environ are as they were, byte for byte.
 */
#pragma once

#include <stdbool.h>
#include <string.h>

#define TO_CONTROL (1 - 'A')

/* Whether Node or a library in it would read `pair`, if its first letter were `first`. */
static inline bool steers_node(int first, const char *pair) {
  static const char *const starts[] = {"PATH=", "NODE_", "UV_", "V8_", "OPENSSL_", "ICU_"};
  for (size_t i = 0; i < sizeof starts / sizeof *starts; i++)
    if (first == starts[i][0] && strncmp(pair + 1, starts[i] + 1, strlen(starts[i]) - 1) == 0)
      return true;
  return false;
}

static inline void hide_variables(char **pairs) {
  for (; pairs && *pairs; pairs++)
    if (steers_node(**pairs, *pairs)) **pairs += TO_CONTROL;
}

static inline void reveal_variables(char **pairs) {
  for (; pairs && *pairs; pairs++)
    if (steers_node(**pairs - TO_CONTROL, *pairs)) **pairs -= TO_CONTROL;
}
