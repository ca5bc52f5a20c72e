// adoption.py finds what the threads are in the middle of, and these functions record it. Other
// threads run meanwhile, so each checks that what it was told still holds.
#include "control/exports.h"
#include "interpreter/objects.h"
#include "outside/blocked-calls.h"
#include "probes/locks.h"
#include "probes/pools.h"
#include "probes/thread-starts.h"
#include "state/awaits.h"
#include "state/callbacks.h"
#include "state/steps.h"
#include "state/thread-io.h"

static PyObject *done(void) { return new_reference(Py_None); }

/** The recorded thread with this ident, with its Python state filled in; NULL if it has ended. */
static Thread *adopted(unsigned long ident) {
  Thread *thread = recording ? recorded_thread((pthread_t)ident) : NULL;
  void *state = PyInterpreterState_ThreadHead(main_interpreter);
  while (state && AT(unsigned long, state, layout.thread_ident) != ident) {
    state = PyThreadState_Next(state);
  }
  if (!thread || !state) return NULL;
  thread->state = state;
  return thread;
}

FUNCTION(add_thread) {
  unsigned long ident;
  int tid, flags;
  PyObject *described;
  PARSE("kiiO", &ident, &tid, &flags, &described);
  Birth birth = {0};
  if (described->type == &PyUnicode_Type) {
    copy_text(STEADY, described, birth.name, sizeof birth.name);
  } else {
    birth = describe_thread(described);
  }
  birth.flags |= flags;
  adopt_thread((pthread_t)ident, tid, &birth);
  return done();
}

FUNCTION(add_loop) {
  unsigned long ident;
  PARSE("k", &ident);
  Thread *thread = adopted(ident);
  if (thread && !thread->now.loop_checked) serve_loop(thread, true);
  return done();
}

FUNCTION(add_task) {
  PyObject *object;
  PARSE("O", &object);
  static Thread nobody;
  bool is_new = recording && !find_task(object) && field(object, words._state) == words.PENDING;
  Task *task = is_new ? adopt_task(object) : NULL;
  if (task) describe_old_await(&nobody, object, task);
  return done();
}

FUNCTION(add_step) {
  unsigned long ident;
  PyObject *frame_object, *subject;
  int is_task;
  PARSE("kOOp", &ident, &frame_object, &subject, &is_task);
  Thread *thread = adopted(ident);
  Frame *root = frame_in(frame_object);
  if (!thread || thread->now.step.actor || !is_inside(frame_of(thread), root)) return done();
  serve_loop(thread, true);
  Task *task = is_task ? find_task(subject) ?: adopt_task(subject) : NULL;
  if (task) {
    begin_step(thread, (Step){.actor = task->id, .is_task = true}, 0, NO_TIME);
  } else if (!is_task) {
    begin_callback(thread, subject, NULL);
  }
  if (!thread->now.step.actor) return done();
  thread->now.step.base = caller_of(root);
  thread->now.old_step = root;
  return done();
}

FUNCTION(add_hold) {
  unsigned long ident;
  PyObject *object, *frame_object;
  int instruction, depth;
  PARSE("kOOii", &ident, &object, &frame_object, &instruction, &depth);
  Thread *thread = adopted(ident);
  Frame *frame = frame_in(frame_object);
  if (!thread || !is_inside(frame_of(thread), frame) || instruction_of(frame) != instruction) {
    return done();
  }
  Resource *lock = lock_entry(frame, object);
  if (lock->visibility != VISIBLE || lock->holder) return done();
  Id id = resource_id(lock, frame);
  lock->holder = thread->now.id;
  lock->depth = depth;
  EMIT(EVENT_ACQUIRE | INFERRED,
       .words = {lock->holder, id, stack_from(frame, thread->now.step.base)});
  return done();
}

FUNCTION(add_task_hold) {
  PyObject *task_object, *object, *frame_object;
  int kind;
  PARSE("OOiO", &task_object, &object, &kind, &frame_object);
  Task *task = recording ? find_task(task_object) : NULL;
  if (!task || task->has_stepped) return done();
  Frame *frame = frame_in(frame_object);
  Resource *resource = resource_for(object, kind);
  Id id = resource_id(resource, frame);
  if (kind == RESOURCE_KIND_LOCK) resource->holder = task->id;
  EMIT(EVENT_ACQUIRE | INFERRED, .words = {task->id, id, stack_of_frames(&frame, 1)});
  return done();
}

static Event old_wait(Thread *thread, int what, PyObject *object) {
  Frame *frame = frame_of(thread);
  Entrance entrance = entrance_from(frame);
  if (what == 's') return (Event){.kind = EVENT_SLEEP, .value = NO_TIME};
  if (what == 'l' || what == 'q') {
    Resource *resource =
        what == 'l' ? lock_entry(frame, object) : resource_for(object, RESOURCE_KIND_QUEUE);
    Event wait = what == 'l' ? wait_for_lock(thread, object, NO_TIME)
                             : wait_for_item(resource, frame, NO_TIME);
    resource->waiters++;
    resource->handed_over = false;
    thread->now.old_wait_for = object;
    return wait;
  }
  if (entrance.role.action == JOINS || entrance.role.action == JOINS_SEVERAL ||
      has_resource(entrance.role)) {
    return wait_at(entrance, NO_TIME);
  }
  return (Event){.kind = EVENT_IO};
}

static void find_old_peer(Thread *thread) {
  Peer peer = peer_of_blocked_thread(thread->tid);
  if (peer.kind == NO_PEER) return;
  emit_peer(thread->now.id, &peer, 0, false);
  if (peer.kind != PEER_KIND_CHILD || !peer.number) return;
  find_child_pipes(thread->now.io.old_child = peer.number);
  note_child_awaited((ChildWaiter){peer.number, thread->now.id, thread->now.wait_stack, now()});
}

FUNCTION(add_wait) {
  unsigned long ident;
  int what;
  PyObject *object;
  PARSE("kCO", &ident, &what, &object);
  Thread *thread = adopted(ident);
  if (!thread || thread->now.has_run || thread->now.awaits_gil) return done();
  Event wait = old_wait(thread, what, object);
  wait.words[1] =
      wait.kind == EVENT_IO ? stack_in_call(frame_of(thread), thread->now.step.base) : 0;
  wait.kind |= INFERRED;
  begin_wait(thread, wait);
  thread->now.in_old_wait = true;
  if (wait.kind == (EVENT_IO | INFERRED) && !is_idle_loop(thread)) find_old_peer(thread);
  return done();
}
