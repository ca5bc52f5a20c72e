#include "probes/thread-starts.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "interpreter/imports.h"
#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/resources.h"

typedef struct {
  void *(*routine)(void *);
  void *argument;
  uint32_t recording_number;
  Birth birth;
} Start;

static void *run_thread(void *context) {
  Start start = *(Start *)context;
  free(context);
  if (recording && start.recording_number == recording_number) begin_this_thread(&start.birth);
  return start.routine(start.argument);
}

static int on_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
static Import create_import = {"pthread_create", on_create, NULL};

static int on_create(pthread_t *handle, const pthread_attr_t *attributes, void *(*routine)(void *),
                     void *argument) {
  __typeof__(on_create) *original = create_import.original;
  Thread *parent = recording ? this_thread() : NULL;
  Start *start = parent && parent->now.starting ? malloc(sizeof *start) : NULL;
  if (!start) return original(handle, attributes, routine, argument);
  *start = (Start){routine, argument, recording_number, *parent->now.starting};
  int error = original(handle, attributes, run_thread, start);
  if (error) free(start);
  return error;
}

bool watch_thread_starts(void) { return redirect_import(&create_import); }

void unwatch_thread_starts(void) { restore_import(&create_import); }

Birth describe_thread(PyObject *thread_object) {
  Birth birth = {.flags = field(thread_object, words._daemonic) == Py_True ? ACTOR_FLAG_DAEMON : 0};
  char *name = copy_text(STEADY, field(thread_object, words._name), birth.name, sizeof birth.name);
  size_t length = strlen(name), prefix = strlen("Thread-");
  if (strncmp(name, "Thread-", prefix) != 0 ||
      prefix + strspn(name + prefix, "0123456789") != length)
    return birth;
  // Python adds the target to a default name only from 3.10 on, and never adds the class.
  char detail[NAME_BYTES / 2];
  PyObject *target = field(thread_object, words._target);
  function_name(target ?: &thread_object->type->head, detail, sizeof detail);
  if (strcmp(detail, "Thread") != 0) {
    snprintf(name + length, sizeof birth.name - length, " (%s)", detail);
  }
  return birth;
}

static bool is_thread_object(PyObject *object) {
  for (PyType *type = object ? object->type : NULL; type; type = type->base) {
    if (strcmp(type->name, "Thread") == 0) return true;
  }
  return false;
}

PyObject *thread_starts(Call *call) {
  PyObject *function = argument(call, 0, NULL);
  if (!function) return proceed(call);
  PyObject *self = function->type == &PyMethod_Type ? ((PyBoundMethod *)function)->self : NULL;
  Birth birth = {0};
  if (is_thread_object(self)) {
    birth = describe_thread(self);
  } else {
    function_name(function, birth.name, sizeof birth.name);
  }
  name_new_resources(call->thread);
  birth.parent = actor_of(call->thread);
  birth.stack = stack_of(call->thread);
  call->thread->now.starting = &birth;
  PyObject *result = proceed(call);
  call->thread->now.starting = NULL;
  return result;
}

void thread_renamed(Thread *thread, PyObject *object, PyObject *value) {
  (void)thread;
  PyObject *ident = field(object, words._ident);
  if (!ident || ident->type != &PyLong_Type) return;
  char name[NAME_BYTES];
  rename_thread((pthread_t)PyLong_AsUnsignedLongMask(ident),
                copy_text(STEADY, value, name, sizeof name));
}

/** A child of multiprocessing sets this first. Its main thread goes by the name of its `Process`.
 */
void native_id_set(Thread *thread, PyObject *object, PyObject *value) {
  (void)object, (void)value;
  Frame *frame = frame_of(thread), *caller = frame ? caller_of(frame) : NULL;
  if (role_of(caller).action != STARTS_PROCESS) return;
  PyObject *process = variable(caller, words.self), *target = field(process, words._target);
  char *name = thread->now.name, detail[NAME_BYTES / 2];
  size_t length = strlen(copy_text(STEADY, field(process, words._name), name, NAME_BYTES / 4));
  // A default name, such as `ForkProcess-2`, gains the target if that is the user's.
  if (target && strstr(name, "Process-") && describe_function(target).origin == USER_CODE) {
    snprintf(name + length, NAME_BYTES - length, " (%s)",
             function_name(target, detail, sizeof detail));
  }
  EMIT(EVENT_RENAME, .words = {thread->now.id, passing_name_id(name)});
}
