/*
 * Preloaded in the rescue bundle. The libraries there look for their plug-ins and data at fixed
 * paths, where a live system has nothing or another version. This points them at the bundle's own,
 * and leaves the environment as it was, since the live system's programs inherit it.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <iconv.h>
#include <locale.h>
#include <nss.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../../native/environment.h"

#define SASL_PATH_TYPE_PLUGIN 0

static char *beside_this_library(const char *name) {
  Dl_info self;
  char *path;
  if (!dladdr((void *)beside_this_library, &self)) abort();
  int length = strrchr(self.dli_fname, '/') - self.dli_fname;
  if (asprintf(&path, "%.*s/%s", length, self.dli_fname, name) < 0) abort();
  return path;
}

static void with_folder(const char *variable, const char *name, void (*load)(void)) {
  const char *before = getenv(variable);
  setenv(variable, beside_this_library(name), 1);
  load();
  if (before) setenv(variable, before, 1);
  else unsetenv(variable);
}

/* glibc reads its list of converters once, at the first iconv_open. */
static void load_converters(void) {
  iconv_t converter = iconv_open("UTF-8", "ISO-8859-1");
  if (converter != (iconv_t)-1) iconv_close(converter);
}

/* A later setlocale that finds no such locale leaves this one in force. */
static void load_locale(void) { setlocale(LC_CTYPE, "C.UTF-8"); }

static void place_sasl_mechanisms(void) {
  void *sasl = dlopen("libsasl2.so.2", RTLD_NOW | RTLD_DEEPBIND);
  int (*set_path)(int, char *) = sasl ? dlsym(sasl, "sasl_set_path") : NULL;
  if (set_path) set_path(SASL_PATH_TYPE_PLUGIN, beside_this_library("sasl2"));
}

__attribute__((constructor)) static void relocate(void) {
  with_folder("GCONV_PATH", "gconv", load_converters);
  with_folder("LOCPATH", "locale", load_locale);
  place_sasl_mechanisms();
  /* The modules that the live system's nsswitch.conf names were built for its own glibc. */
  __nss_configure_lookup("passwd", "files");
  __nss_configure_lookup("group", "files");
  __nss_configure_lookup("hosts", "files dns");
  /* Elsewhere the starter does this. Here Node is run by the loader, and has not begun yet. */
  hide_variables(environ);
}
