// Events that come from Python: the user's spans, marks and ticks, and garbage collections.
#include <string.h>

#include "control/exports.h"
#include "control/kernel-counts.h"
#include "interpreter/objects.h"
#include "state/folds.h"

FUNCTION(text) {
  PyObject *string;
  PARSE("U", &string);
  return Py_BuildValue("I", python_text_id(string));
}

FUNCTION(emit) {
  unsigned kind, detail;
  Event event = {0};
  PARSE("II|IIIII", &kind, &detail, &event.words[0], &event.words[1], &event.words[2],
        &event.more[0], &event.more[1]);
  event.kind = kind;
  event.detail = detail;
  ring_write(&event);
  return new_reference(Py_None);
}

FUNCTION(annotate) {
  unsigned kind;
  PyObject *name;
  double value;
  int skipped;
  PARSE("IUdi", &kind, &name, &value, &skipped);
  Thread *thread = observed_thread();
  if (!thread) return new_reference(Py_None);
  reveal_step(thread);
  Frame *frame = frame_of(thread);
  while (frame && skipped-- > 0) frame = caller_of(frame);
  Id stack = stack_from(frame, thread->now.step.base);
  char text[PATH_BYTES];
  Id name_id = passing_name_id(copy_text(STEADY, name, text, sizeof text));
  Event event = {.kind = kind, .words = {actor_of(thread), stack, name_id}};
  if (kind == EVENT_SLICE_BEGIN) {
    event.more[0] = value;
  } else {
    event.value = value;
  }
  ring_write(&event);
  return new_reference(Py_None);
}

FUNCTION(on_collection) {
  static const char *const NAMES[] = {"generation 0", "generation 1", "generation 2"};
  static double started_at;
  const char *phase;
  PyObject *details;
  PARSE("sO!", &phase, &PyDict_Type, &details);
  Thread *thread = recording ? gil_holder : NULL;
  bool starts = strcmp(phase, "start") == 0;
  if (!starts && thread && started_at) {
    double generation = number_of(PyDict_GetItemString(details, "generation"));
    Id name = generation >= 0 && generation < 3 ? text_id(NAMES[(int)generation]) : 0;
    EMIT(EVENT_GC, .time = started_at, .words = {thread->now.id, name},
         .value = now() - started_at);
    if (generation == 2) ask_for_heap_size();
  }
  started_at = starts && thread ? now() : 0;
  return new_reference(Py_None);
}
