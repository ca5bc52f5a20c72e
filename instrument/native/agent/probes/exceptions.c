// Threads that die of an exception.
#include "interpreter/objects.h"
#include "naming/roles.h"
#include "probes/probes.h"
#include "state/mistakes.h"

/** `sys.exc_info`, which threading calls just before its `excepthook`, whoever has replaced that.
 */
PyObject *exception_is_read(Call *call) {
  PyObject *info = proceed(call);
  if (info && role_of(frame_of(call->thread)).action == DIES) {
    report_uncaught(call->thread, PyTuple_GetItem(info, 1), PyTuple_GetItem(info, 2));
  }
  return info;
}

/** `sys.excepthook`. A program may call it too, but only the interpreter sets `sys.last_value`. */
PyObject *exception_is_printed(Call *call) {
  PyObject *exception = argument(call, 1, NULL), *traceback = argument(call, 2, NULL);
  if (traceback && exception == PySys_GetObject("last_value")) {
    report_uncaught(call->thread, exception, traceback);
  }
  return proceed(call);
}
