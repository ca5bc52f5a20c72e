#include "interpreter/imports.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "base/address-map.h"
#include "base/images.h"
#include "interpreter/cpython.h"

/** The executable or shared library that holds the interpreter. */
static Image interpreter;

static int find_interpreter(struct dl_phdr_info *info, size_t size, void *function) {
  (void)size;
  Image image = image_of(info);
  if (is_in_image(&image, function)) interpreter = image;
  return interpreter.dynamic != NULL;
}

static void *choose_one(const Image *image, const char *symbol, void *current, void *context) {
  (void)image, (void)current;
  Import *wanted = context;
  return strcmp(symbol, wanted->symbol) == 0 ? wanted->replacement : NULL;
}

bool redirect_import(Import *import) {
  if (!interpreter.dynamic) dl_iterate_phdr(find_interpreter, PyEval_SaveThread);
  if (!interpreter.dynamic) return false;
  // The slot itself may still point at the lazy binder, which would overwrite the replacement.
  void *original = dlsym(RTLD_DEFAULT, import->symbol);
  if (!original || is_in_image(&interpreter, original)) return false;
  import->original = original;
  return rewrite_slots(&interpreter, choose_one, import);
}

void restore_import(Import *import) {
  Import back = {import->symbol, import->original, NULL};
  if (import->original) rewrite_slots(&interpreter, choose_one, &back);
}

typedef struct {
  Import *imports;
  size_t count;
  bool restores;
} Change;

/** The libraries that have been redirected, by their dynamic sections. */
static AddressMap redirected;
/** The loader's count of the libraries that it has ever loaded, as of the last search. */
static unsigned long long loads;

typedef struct Library {
  struct Library *next;
  Image image;
  char path[];
} Library;

static int list_library(struct dl_phdr_info *info, size_t size, void *context) {
  (void)size;
  Library **list = context;
  if (!*list && info->dlpi_adds == loads) return 1;
  Library *library = malloc(sizeof *library + strlen(info->dlpi_name) + 1);
  if (!library) return 1;
  loads = info->dlpi_adds;
  *library = (Library){*list, image_of(info)};
  strcpy(library->path, info->dlpi_name);
  *list = library;
  return 0;
}

static Import *find_import(const Change *change, const char *symbol) {
  for (Import *import = change->imports; import < change->imports + change->count; import++) {
    const char *wanted = import->symbol;
    // Most symbols differ within two letters, and a large library has thousands.
    if (wanted[0] == symbol[0] && wanted[1] == symbol[1] && !strcmp(wanted, symbol)) return import;
  }
  return NULL;
}

static void *choose_any(const Image *image, const char *symbol, void *current, void *context) {
  Change *change = context;
  Import *import = find_import(change, symbol);
  if (!import) return NULL;
  if (change->restores) return current == import->replacement ? import->original : NULL;
  if (!import->original) import->original = dlsym(RTLD_DEFAULT, symbol);
  if (!import->original || is_in_image(image, import->original)) return NULL;
  // A slot that is not bound yet points into its own library. Any other value is somebody's hook.
  return current == import->original || is_in_image(image, current) ? import->replacement : NULL;
}

static void change_library(const Library *library, Change *change) {
  // Opening it waits for a thread that is still loading it, and keeps it from being unloaded.
  void *handle = dlopen(library->path[0] ? library->path : NULL, RTLD_LAZY | RTLD_NOLOAD);
  struct link_map *loaded;
  if (!handle) return (void)dlerror();
  if (dlinfo(handle, RTLD_DI_LINKMAP, &loaded) == 0 && loaded->l_ld == library->image.dynamic) {
    rewrite_slots(&library->image, choose_any, change);
  }
  dlclose(handle);
}

static void change_libraries(Change change) {
  Library *list = NULL;
  dl_iterate_phdr(list_library, &list);
  for (Library *library; (library = list); free(library)) {
    list = library->next;
    const void *key = library->image.dynamic;
    // The agent's own calls must reach the C library.
    if (!key || is_in_image(&library->image, &redirected)) continue;
    if (!change.restores && (map_get(&redirected, key) || !map_allocate(&redirected, key, 1))) {
      continue;
    }
    change_library(library, &change);
  }
}

void redirect_in_libraries(Import *imports, size_t count) {
  change_libraries((Change){imports, count, false});
}

void restore_in_libraries(Import *imports, size_t count) {
  if (!redirected.count) return;
  loads = 0;
  change_libraries((Change){imports, count, true});
  loads = 0;
  map_free_all(&redirected);
}
