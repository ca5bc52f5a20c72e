// What the injector learns about the target before it stops any thread.
#pragma once

#include "memory.h"
#include "request.h"

#define MAX_DELICATE 32

typedef struct {
  Mappings mappings;
  uint64_t functions[FUNCTION_COUNT];
  // Where the stub goes: the padding between the end of some object's code and the end of its page.
  uint64_t stub_at;
  // Code that may hold a lock which starting a thread needs. `system` is the C library alone.
  struct {
    Range code;
    bool is_system;
  } delicate[MAX_DELICATE];
  size_t delicate_count;
  // The return paths from a signal handler, in the C library and in the kernel's page; or 0.
  uint64_t library_return, kernel_return;
  uint64_t caught_signals;
} Survey;

// False while the loader has yet to start the program.
bool survey_target(pid_t pid, Survey *survey);
