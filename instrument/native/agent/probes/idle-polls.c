#include "probes/idle-polls.h"

#include "state/folded-tasks.h"
#include "state/folds.h"

/** Unrecorded waits are searched this often for those that have lasted as long. */
enum { SEARCH_MS = 50, TIMEOUT = 3 };

/** The loop has let go of the GIL to poll. It is taken back as for any callback from C. */
static void record_lasting_waits(Thread *thread, double time) {
  void *state = thread->state;
  thread->now.folding.searched_at = time;
  if (!recording || !state || thread == gil_holder) return;
  PyEval_RestoreThread(state);
  if (recording) record_waits_before(time - SEARCH_MS * MILLISECOND);
  PyEval_SaveThread();
}

long poll_for_loop(SystemCall *call) {
  Thread *thread = call->thread;
  double time = quick_now(&thread->now.io.clock);
  renew_folding(thread, time);
  if (!has_unrecorded_waits()) return perform(call);
  if (time - thread->now.folding.searched_at > SEARCH_MS * MILLISECOND) {
    record_lasting_waits(thread, time);
  }
  int timeout = integer_at(call, TIMEOUT);
  if (timeout >= 0 && timeout <= SEARCH_MS) return perform(call);
  // A loop whose tasks all hang would never come back to record them, so it polls in two parts.
  call->arguments[TIMEOUT] = SEARCH_MS;
  long result = perform(call);
  if ((int)result != 0) return result;
  record_lasting_waits(thread, now());
  int left = timeout - (int)((now() - time) / MILLISECOND);
  call->arguments[TIMEOUT] = timeout < 0 ? timeout : left > 0 ? left : 0;
  return perform(call);
}
