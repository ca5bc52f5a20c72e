// Hands the Python agent's own table of offsets to `weft dump`, so that there is only one.
#include <stdio.h>

#include "commands.h"
#include "fail.h"
#include "interpreter/frames.h"

#define RUNTIME_WORDS 256
#define PRINT(field) printf("%s %d\n", #field, layout.field)

void print_python_layout(int minor) {
  static uint64_t runtime[RUNTIME_WORDS];
  if (!fread(runtime, sizeof runtime, 1, stdin) || !choose_layout(minor, runtime))
    fail("failed", "this version of Python is not known");
  PRINT(minor);
  PRINT(thread_frame);
  PRINT(thread_cframe);
  PRINT(thread_ident);
  PRINT(frame_caller);
  PRINT(frame_code);
  PRINT(frame_instruction);
  PRINT(frame_owner);
  PRINT(code_name);
  PRINT(code_file);
  PRINT(code_first_line);
  PRINT(code_lines);
  PRINT(code_bytecode);
  PRINT(ascii_data);
  PRINT(text_data);
  printf("thread_interpreter %d\n", THREAD_INTERPRETER);
  printf("owned_by_interpreter %d\n", OWNED_BY_INTERPRETER);
}
