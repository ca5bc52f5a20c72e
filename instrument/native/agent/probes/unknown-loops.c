// Notices an event loop that has no probes, by what every loop does outside any known step: it
// polls descriptors again and again, or it resumes coroutines.
#include <stdio.h>
#include <string.h>

#include "interpreter/objects.h"
#include "probes/probes.h"

/** A library may do either a few times for its own ends. */
enum { TURNS_OF_A_LOOP = 20 };

static void warn_of_loop(Thread *thread) {
  Frame *frame = frame_of(thread);
  while (frame && caller_of(frame) && origin_of(code_of(frame)) == STANDARD_CODE) {
    frame = caller_of(frame);
  }
  if (!frame) return;
  char module[NAME_BYTES], sentence[2 * NAME_BYTES];
  PyObject *globals = AT(PyObject *, frame, layout.frame_globals);
  copy_text(STEADY, PyDict_GetItem(globals, words.__name__), module, sizeof module);
  // Its selector only accepts connections, and hands each request to a pool that is recorded.
  if (strcmp(module, "gunicorn.workers.gthread") == 0) return;
  snprintf(sentence, sizeof sentence,
           "%s runs an event loop that Weft does not know. Its tasks and callbacks are not "
           "recorded, so nothing shows if one of them holds up the others.",
           strcmp(module, "__main__") == 0 ? "The program" : module);
  warn(sentence);
}

static void count_turn(Thread *thread) {
  if (thread->now.loop_running || thread->now.step.is_task) return;
  if (++thread->now.unknown_turns == TURNS_OF_A_LOOP) warn_of_loop(thread);
}

PyObject *descriptors_polled(Call *call) {
  count_turn(call->thread);
  return proceed(call);
}

PyObject *coroutine_resumed(Call *call) {
  PyObject *yielded = proceed(call);
  if (yielded && still_recording(call)) count_turn(call->thread);
  return yielded;
}
