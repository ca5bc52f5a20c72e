#include "control/kernel-counts.h"

#include <sys/syscall.h>

#include "base/own-thread.h"
#include "outside/system-files.h"
#include "state/core-waits.h"
#include "state/threads.h"

#define INTERVAL (19.3 * MILLISECOND)
enum { TURNS_PER_ROUND = 5, TURNS_PER_SECOND = 52 };

static _Atomic bool is_size_wanted;
static _Atomic int stride = 1;

void pace_kernel_counts(int intervals) { stride = intervals; }

void ask_for_heap_size(void) { is_size_wanted = true; }

/** Python keeps no total of its heap, so the resident size stands for it. */
static void record_heap_size(void) {
  is_size_wanted = false;
  double pages = second_number_in("/proc/self/statm");
  if (pages < 0) return;
  EMIT(EVENT_COUNTER, .words = {text_id("heap bytes")}, .value = pages * getpagesize());
}

void *read_kernel_counts(void *own_thread) {
  enum { CLOSE_RANGE = 436, UNSHARE = 2 };
  // Linux has had this since 5.9.
  bool has_own_table = syscall(CLOSE_RANGE, 0, ~0u, UNSHARE) == 0;
  int since_size = 0;
  for (unsigned turn = 0; pause_own_thread(own_thread, turn ? stride * INTERVAL : 0); turn++) {
    if (!has_own_table || !recording) break;
    record_core_waits(turn % TURNS_PER_ROUND == 0);
    bool is_size_due = (since_size += stride) >= TURNS_PER_SECOND;
    if (is_size_due) since_size = 0;
    if (is_size_wanted || is_size_due) record_heap_size();
  }
  return NULL;
}
