// Starts the agent in a Python that was told, with -I, -E or -S, to ignore `sitecustomize`.
//
// The dynamic loader puts this library into every process of the command. In a Python with one of
// those flags it adds an audit hook, which runs the agent's boot file just before the program. In
// any other process it does nothing.
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define WEAK __attribute__((weak))
WEAK int PySys_AddAuditHook(int (*)(const char *, void *, void *), void *);
WEAK void *PyDict_New(void);
WEAK void *PyRun_StringFlags(const char *, int, void *, void *, void *);
WEAK void PyErr_Clear(void);
WEAK void Py_DecRef(void *);

enum { FILE_INPUT = 257 };

static const char BOOT[] =
    "import os\n"
    "__file__ = os.environ['WEFT_PYTHON_BOOT']\n"
    "with open(__file__, 'rb') as file:\n"
    "    source = file.read()\n"
    "exec(compile(source, __file__, 'exec'))\n";

static int on_audit(const char *event, void *arguments, void *context) {
  static bool has_run;
  (void)arguments, (void)context;
  if (has_run || strncmp(event, "cpython.run_", 12) != 0) return 0;
  has_run = true;
  void *globals = PyDict_New();
  Py_DecRef(globals ? PyRun_StringFlags(BOOT, FILE_INPUT, globals, globals, NULL) : NULL);
  Py_DecRef(globals);
  PyErr_Clear();
  return 0;
}

typedef struct {
  bool skips_site, ignores_environment, is_dev_mode;
} Flags;

static const char *after(const char *word) { return word + strlen(word) + 1; }

/** `words` are separated by zeros, and end with an empty one. */
static Flags read_flags(const char *words) {
  Flags flags = {0};
  for (const char *word = after(words); word[0] == '-' && word[1]; word = after(word)) {
    if (word[1] == '-') continue;
    // Flags may be run together. The first that takes a value has the rest, or the next word.
    size_t plain = strcspn(word, "cmWX");
    flags.skips_site |= strcspn(word, "S") < plain;
    flags.ignores_environment |= strcspn(word, "IE") < plain;
    char option = word[plain];
    if (option == 'c' || option == 'm') break;
    if (!option) continue;
    const char *value = word[plain + 1] ? word + plain + 1 : (word = after(word));
    flags.is_dev_mode |= option == 'X' && strcmp(value, "dev") == 0;
  }
  return flags;
}

__attribute__((constructor)) static void add_hook(void) {
  static char words[4096];
  int file = PySys_AddAuditHook ? open("/proc/self/cmdline", O_RDONLY | O_CLOEXEC) : -1;
  if (file < 0) return;
  ssize_t length = read(file, words, sizeof words - 4);
  close(file);
  Flags flags = length > 0 ? read_flags(words) : (Flags){0};
  // Python would free the hook with an allocator that it has changed since, and abort.
  bool changes_allocator =
      flags.is_dev_mode ||
      (!flags.ignores_environment && (getenv("PYTHONDEVMODE") || getenv("PYTHONMALLOC")));
  if ((flags.skips_site || flags.ignores_environment) && !changes_allocator) {
    PySys_AddAuditHook(on_audit, NULL);
  }
}
