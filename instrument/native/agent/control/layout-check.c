// Compares what the layout leads to with what Python says of the same frame and objects. Pointers
// are read as if they might be wild, so that a wrong layout fails here rather than crashes later.
#include <pthread.h>
#include <string.h>

#include "control/exports.h"
#include "control/sampler.h"
#include "interpreter/frames.h"
#include "interpreter/objects.h"
#include "naming/texts.h"

static Memory memory;

static void *follow(const void *base, int offset) {
  void *pointer = NULL;
  bool is_read = base && peek(memory, &pointer, (char *)base + offset, sizeof pointer);
  return is_read ? untagged(pointer) : NULL;
}

static bool has_field(PyObject *object, int offset, const char *name) {
  PyObject *word = PyUnicode_InternFromString(name);
  bool matches = word && follow(object, offset) == field(object, word);
  Py_DecRef(word);
  return matches;
}

static bool code_matches(PyObject *code) {
  const char *lines = layout.minor < 10 ? "co_lnotab" : "co_linetable";
  return has_field(code, layout.code_name, has_inline_frames() ? "co_qualname" : "co_name") &&
         has_field(code, layout.code_file, "co_filename") &&
         has_field(code, layout.code_names, "co_names") &&
         has_field(code, layout.code_lines, lines);
}

static bool frame_matches(Frame *frame, PyObject *code, PyObject *globals, int instruction) {
  return follow(frame, layout.frame_code) == code &&
         follow(frame, layout.frame_globals) == globals &&
         follow(follow(code, layout.code_variables), 8) == &PyTuple_Type &&
         instruction_of(frame) >= instruction && instruction_of(frame) < instruction + 256 &&
         !is_shim(frame);
}

FUNCTION(check_layout) {
  PyObject *function, *code, *caller_code, *globals, *first_variable, *coroutine, *its_code, *text;
  int first_line, instruction;
  const char *utf8;
  PARSE("OOOOOiiOOUs", &function, &code, &caller_code, &globals, &first_variable, &first_line,
        &instruction, &coroutine, &its_code, &text, &utf8);
  memory = can_sample() ? CHANGING : STEADY;
  void *holder = PyGILState_GetThisThreadState();
  bool is_this_thread = follow(holder, layout.thread_ident) == (void *)pthread_self() &&
                        follow(holder, THREAD_INTERPRETER) == PyInterpreterState_Main();
  if (layout.thread_cframe) holder = follow(holder, layout.thread_cframe);
  Frame *frame = follow(holder, layout.thread_frame);
  char copy[NAME_BYTES];
  bool matches =
      is_this_thread && code_matches(code) && AT(int, code, layout.code_first_line) == first_line &&
      frame_matches(frame, code, globals, instruction) &&
      follow(frame, layout.frame_locals) == first_variable &&
      follow(follow(frame, layout.frame_caller), layout.frame_code) == caller_code &&
      follow(arguments, layout.tuple_items) == function &&
      follow(function, layout.function_code) == code &&
      follow(coroutine, layout.coroutine_code) == its_code && !coroutine_has_started(coroutine) &&
      strcmp(copy_text(memory, text, copy, sizeof copy), utf8) == 0 &&
      PyFunction_Type.flags & TPFLAGS_HAVE_GC && !(PyFloat_Type.flags & TPFLAGS_HAVE_GC);
  return new_reference(matches ? Py_True : Py_False);
}
