#include "state/folded-tasks.h"

#include "base/address-map.h"
#include "state/awaits.h"
#include "state/thread-io.h"

/** A set of tasks. Those that are recorded again, or gone, stay in it until the next search. */
static AddressMap listed HOT_DATA;

HOT void leave_wait_unrecorded(Thread *thread, PyObject *object, Task *task, double time) {
  if (!task->is_listed) task->is_listed = map_set(&listed, object, NULL);
  task->unrecorded_since = time;
  if (thread->now.io.asked.serial) task->io.asked = thread->now.io.asked;
}

HOT void wake_unrecorded(Thread *thread, Task *task) {
  task->woken = true;
  task->io.asked.serial = 0;
  Channel *channel = input_of(thread);
  if (!channel) return;
  channel->sent_at = 0;
  channel->caller = task->id;
}

bool has_unrecorded_waits(void) { return __atomic_load_n(&listed.count, __ATOMIC_RELAXED); }

void record_waits_before(double time) {
  for (size_t at = 0; at < listed.capacity;) {
    PyObject *object = (PyObject *)listed.entries[at].key;
    Task *task = object ? find_task(object) : NULL;
    bool is_waiting = task && task->unrecorded_since && !task->woken && !task->in_step;
    if (!object || (is_waiting && task->unrecorded_since >= time)) {
      at++;
      continue;
    }
    if (is_waiting) record_wait_late(object, task);
    if (task) task->is_listed = false;
    // Another entry may move into its place.
    map_take(&listed, object);
  }
}

void forget_unrecorded_waits(void) { map_clear(&listed); }
