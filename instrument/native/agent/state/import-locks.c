#include "state/import-locks.h"

#include <stdio.h>

#include "interpreter/objects.h"

/** Where a thread asked for the module: importlib's outermost frame that has its name. */
static Id import_site(Thread *thread, PyObject *name) {
  Frame *base = thread->now.step.base, *site = frame_of(thread);
  for (Frame *frame = site; frame && frame != base; frame = caller_of(frame)) {
    if (origin_of(code_of(frame)) == STANDARD_CODE && variable(frame, words.name) == name)
      site = frame;
  }
  return stack_from(site, base);
}

Event wait_for_import(Frame *frame, Resource *wakeup) {
  PyObject *lock = variable(frame, words.self);
  PyObject *name = field(lock, words.name), *owner = field(lock, words.owner);
  char module[NAME_BYTES / 2], text[NAME_BYTES];
  snprintf(text, sizeof text, "import of %s", copy_text(STEADY, name, module, sizeof module));
  wakeup->id = runtime_resource(RESOURCE_KIND_LOCK, text);
  bool has_owner = owner && owner->type == &PyLong_Type;
  Thread *holder = has_owner ? recorded_thread((pthread_t)PyLong_AsUnsignedLongMask(owner)) : NULL;
  if (holder && !wakeup->holder) {
    wakeup->holder = holder->now.id;
    EMIT(EVENT_ACQUIRE | INFERRED,
         .words = {wakeup->holder, wakeup->id, import_site(holder, name)});
  }
  return wait_for_resource(wakeup->id, WAIT_REASON_TURN, NO_TIME);
}
