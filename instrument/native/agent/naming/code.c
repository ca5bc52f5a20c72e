#include "naming/code.h"

#include <string.h>

#include "naming/texts.h"

static bool mentions(PyObject *code, const char *wanted) {
  char name[NAME_BYTES];
  PyTuple *names = AT(PyTuple *, code, layout.code_names);
  for (ssize_t at = 0; at < names->size; at++) {
    if (strcmp(copy_text(STEADY, items_of(names)[at], name, sizeof name), wanted) == 0) return true;
  }
  return false;
}

/** A script that an installer wrote, such as `bin/gunicorn`. It trims `sys.argv[0]` and exits. */
static bool is_launcher(PyObject *code, const char *file) {
  char name[NAME_BYTES];
  const char *base = strrchr(file, '/');
  bool is_command = base && base - file >= 4 && !strncmp(base - 4, "/bin", 4) && !strchr(base, '.');
  copy_text(STEADY, AT(PyObject *, code, layout.code_name), name, sizeof name);
  return is_command && strcmp(name, "<module>") == 0 && mentions(code, "argv") &&
         mentions(code, "exit") &&
         (mentions(code, "sub") || mentions(code, "endswith") || mentions(code, "removesuffix"));
}

static COLD Origin find_origin(Memory memory, PyObject *code) {
  char file[PATH_BYTES];
  PyObject *path;
  if (!peek(memory, &path, (char *)code + layout.code_file, sizeof path)) return USER_CODE;
  copy_text(memory, path, file, sizeof file);
  // Weft's samples stand for the user's program, though pip installs them as a package.
  if (strstr(file, "/weft_profiler/samples/")) return USER_CODE;
  if (strstr(file, "/site-packages/") || strstr(file, "/dist-packages/")) return PACKAGE_CODE;
  if (strncmp(file, "<attrs ", 7) == 0) return PACKAGE_CODE;
  if (memory == STEADY && is_launcher(code, file)) return PACKAGE_CODE;
  if (strstr(file, "/lib/python3.") || strstr(file, "/lib64/python3.")) return STANDARD_CODE;
  return strncmp(file, "<frozen", 7) == 0 ? STANDARD_CODE : USER_CODE;
}

HOT Origin origin_in(Memory memory, PyObject *code, uint64_t hash_of_code) {
  uint64_t hash = mix(HASH_ORIGIN, hash_of_code);
  Origin origin = cached_id(hash);
  if (origin) return origin;
  origin = find_origin(memory, code);
  // Of code that may be gone, "the user's" means only that nothing else was seen.
  return memory == CHANGING && origin == USER_CODE ? origin : cache_id(hash, origin);
}
