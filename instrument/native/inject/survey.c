#include "survey.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fail.h"
#include "object.h"
#include "registers.h"

#define SIGNATURE_BYTES 8
#define MAX_LIBRARY_BYTES (16 << 20)

static const char *const FUNCTION_NAMES[FUNCTION_COUNT] = {
    [ERRNO_LOCATION] = "__errno_location",
    [PTHREAD_ATTR_INIT] = "pthread_attr_init",
    [PTHREAD_ATTR_SET_STACK_SIZE] = "pthread_attr_setstacksize",
    [PTHREAD_CREATE] = "pthread_create",
    [PTHREAD_SELF] = "pthread_self",
    [PTHREAD_DETACH] = "pthread_detach",
    [PY_IS_INITIALIZED] = "Py_IsInitialized",
    [PY_GIL_ENSURE] = "PyGILState_Ensure",
    [PY_GIL_RELEASE] = "PyGILState_Release",
    [PY_DICT_NEW] = "PyDict_New",
    [PY_RUN_STRING] = "PyRun_StringFlags",
    [PY_ERROR_CLEAR] = "PyErr_Clear",
    [PY_DECREF] = "Py_DecRef",
};

static bool is_named(const Mapping *mapping, const char *prefix) {
  return strncmp(strrchr(mapping->path, '/') + 1, prefix, strlen(prefix)) == 0;
}

static void add_delicate(Survey *survey, Range code, bool is_system) {
  if (survey->delicate_count == MAX_DELICATE) fail("failed", "it has too many allocators");
  survey->delicate[survey->delicate_count].code = code;
  survey->delicate[survey->delicate_count++].is_system = is_system;
}

static void take_functions(Survey *survey, const Object *object, int first, int end, bool replace) {
  for (int function = first; function < end; function++) {
    uint64_t address = find_symbol(object, FUNCTION_NAMES[function]);
    if (address && (replace || !survey->functions[function])) survey->functions[function] = address;
  }
}

static uint64_t find_handler_return(Range code) {
  size_t count = code.end - code.start;
  char *bytes = count < MAX_LIBRARY_BYTES ? malloc(count) : NULL;
  char *found = bytes && read_memory(code.start, bytes, count)
                    ? memmem(bytes, count, HANDLER_RETURN_CODE, sizeof HANDLER_RETURN_CODE - 1)
                    : NULL;
  uint64_t address = found ? code.start + (uint64_t)(found - bytes) : 0;
  free(bytes);
  return address;
}

static uint64_t find_padding(const Object *object) {
  char found[PAGE_BYTES];
  uint64_t bytes = (uint64_t)(stub_end - stub_start);
  uint64_t at = (object->code.end + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES - bytes;
  if (at < object->code.end || !read_memory(at, found, bytes)) return 0;
  // A thread may still be inside the stub of another release.
  bool is_free = !memmem(found, bytes, stub_start, SIGNATURE_BYTES);
  return is_free || memcmp(found, stub_start, bytes) == 0 ? at : 0;
}

static void read_status(pid_t pid, Survey *survey) {
  char line[256];
  snprintf(line, sizeof line, "/proc/%d/status", pid);
  FILE *file = fopen(line, "r");
  if (!file) fail_in("reading its status");
  while (fgets(line, sizeof line, file)) {
    sscanf(line, "SigCgt: %" SCNx64, &survey->caught_signals);
    if (strstr(line, "x86_Thread_features:") && strstr(line, "shstk")) fail("shadow-stack", "");
  }
  fclose(file);
}

bool survey_target(pid_t pid, Survey *survey) {
  free_mappings(survey->mappings);
  *survey = (Survey){.mappings = read_mappings(pid)};
  read_status(pid, survey);
  bool has_started = false;
  for (size_t at = 0; at < survey->mappings.count; at++) {
    const Mapping *mapping = &survey->mappings.all[at];
    Object object;
    if (strcmp(mapping->path, "[vdso]") == 0) {
      // An allocator may ask for the time.
      add_delicate(survey, mapping->range, false);
      survey->kernel_return = find_handler_return(mapping->range);
    }
    if (!read_object(survey->mappings, mapping, &object)) continue;

    // Before 2.34, glibc keeps the real thread functions in a library of their own.
    bool is_threads = is_named(mapping, "libpthread");
    bool is_system = is_threads || find_symbol(&object, "__libc_start_main");
    bool is_python = find_symbol(&object, "_PyRuntime");
    bool is_loader = !is_system && is_named(mapping, "ld-");
    if (is_system) take_functions(survey, &object, 0, PY_IS_INITIALIZED, is_threads);
    if (is_python) take_functions(survey, &object, PY_IS_INITIALIZED, FUNCTION_COUNT, false);
    if (is_system || is_loader || find_symbol(&object, "malloc"))
      add_delicate(survey, object.code, is_system);
    if (is_system && (is_threads || !survey->library_return))
      survey->library_return = find_handler_return(object.code) ?: survey->library_return;

    // None of these is ever unloaded.
    bool stays = is_system || is_python || is_loader || is_named(mapping, "libm.so") ||
                 is_named(mapping, "python") || strstr(mapping->path, ".cpython-");
    if (stays && !survey->stub_at) survey->stub_at = find_padding(&object);

    uint64_t variable = find_symbol(&object, "environ"), environment = 0;
    if (variable && read_memory(variable, &environment, sizeof environment) && environment)
      has_started = true;
  }
  if (!has_started) return false;

  for (int function = 0; function < FUNCTION_COUNT; function++)
    if (!survey->functions[function]) fail("no-symbol", FUNCTION_NAMES[function]);
  if (!survey->stub_at) fail("failed", "its code has no padding to put the stub in");
  return true;
}
