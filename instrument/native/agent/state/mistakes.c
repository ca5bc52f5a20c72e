#include "state/mistakes.h"

#include "base/id-cache.h"
#include "interpreter/objects.h"
#include "state/folds.h"

/** A line that makes the mistake all the time is reported only so often. */
enum { REPORTS_PER_LINE = 100 };

typedef struct {
  const PyObject *loop;
  bool is_running;
} Search;

static void look_for_loop(Thread *thread, void *context) {
  Search *search = context;
  search->is_running |= thread->now.loop_running && thread->now.loop_object == search->loop;
}

/** The function that the user's innermost line called. */
static Id call_name(Thread *thread) {
  Frame *called = NULL, *frame = frame_of(thread);
  for (; frame && origin_of(code_of(frame)) != USER_CODE; frame = caller_of(frame)) called = frame;
  return called && frame ? function_name_id(code_of(called)) : text_id("call_soon");
}

COLD void report_if_wrong_thread(Thread *thread, const PyObject *loop) {
  // A loop that was running before the recording is not known until now.
  if (thread->now.loop_running && ask(known.get_running_loop, NULL) == loop) {
    thread->now.loop_object = loop;
    return;
  }
  Search search = {loop, false};
  each_thread(look_for_loop, &search);
  if (!search.is_running) return;
  reveal_step(thread);
  Id stack = stack_of(thread);
  uint64_t hash = mix(mix(HASH_OTHER, NOTICE_KIND_WRONG_THREAD + 1), (uint64_t)stack << 32);
  if (cache_id(hash, cached_id(hash) + 1) > REPORTS_PER_LINE) return;
  EMIT(EVENT_NOTICE, .detail = NOTICE_KIND_WRONG_THREAD,
       .words = {thread->now.id, stack, call_name(thread)});
}

void report_uncaught(Thread *thread, PyObject *exception, PyObject *traceback) {
  bool is_exit =
      is_instance(exception, PyExc_SystemExit) || is_instance(exception, PyExc_KeyboardInterrupt);
  if (is_exit || thread->now.error || traceback->type != &PyTraceBack_Type) return;
  thread->now.error = text_id(type_name(exception->type));
  EMIT(EVENT_NOTICE, .detail = NOTICE_KIND_UNCAUGHT,
       .words = {thread->now.id, stack_of_traceback((PyTraceback *)traceback),
                 text_id(thread->now.name)},
       .more = {thread->now.error});
}
