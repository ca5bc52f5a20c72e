#include "hooks/hooks.h"

#include <string.h>

#include "interpreter/objects.h"
#include "state/folds.h"
#include "state/steps.h"

enum { MAX_HOOKS = 200, MAX_ARGUMENTS = 16 };

// Entries are never reused: a thread may be inside one long after the hooks were removed.
static Hook hooks[MAX_HOOKS];
static int hook_count;

static ALWAYS_INLINE PyObject *run_probe(Call *call, bool reveals) {
  Thread *thread = call->thread;
  if (!thread) return proceed(call);
  if (thread->now.old_step) check_old_step(thread, frame_of(thread));
  if (reveals) reveal_step(thread);
  return call->hook->probe(call);
}

#define DEFINE_WAY_IN(name, thread, reveals)                                                       \
  HOT __attribute__((noinline)) PyObject *name(PyObject *self, void *a, void *b, void *c, void *d, \
                                               const Hook *hook) {                                 \
    return run_probe(&(Call){hook, thread, recording_number, self, {a, b, c, d}}, reveals);        \
  }
DEFINE_WAY_IN(enter_probe, observed_thread(), true)
DEFINE_WAY_IN(enter_even_if_muted, gil_holder_if_caller(), true)
DEFINE_WAY_IN(enter_unrevealed, observed_thread(), false)

// clang-format off
#define TEN(X, n) X(n, 0) X(n, 1) X(n, 2) X(n, 3) X(n, 4) X(n, 5) X(n, 6) X(n, 7) X(n, 8) X(n, 9)
#define EACH_HOOK(X) TEN(X, 0) TEN(X, 1) TEN(X, 2) TEN(X, 3) TEN(X, 4) TEN(X, 5) TEN(X, 6) TEN(X, 7) \
  TEN(X, 8) TEN(X, 9) TEN(X, 10) TEN(X, 11) TEN(X, 12) TEN(X, 13) TEN(X, 14) TEN(X, 15) \
  TEN(X, 16) TEN(X, 17) TEN(X, 18) TEN(X, 19)
#define DEFINE_ENTRY(tens, ones) \
  static PyObject *entry_##tens##ones(PyObject *self, void *a, void *b, void *c, void *d) { \
    return hooks[tens * 10 + ones].gate(self, a, b, c, d, &hooks[tens * 10 + ones]); \
  }
#define LIST_ENTRY(tens, ones) entry_##tens##ones,
EACH_HOOK(DEFINE_ENTRY)
static const Entry ENTRIES[MAX_HOOKS] = {EACH_HOOK(LIST_ENTRY)};
// clang-format on

/** Where the arguments begin in `raw`: some methods are given their class first. */
static int first_raw(const Call *call) { return call->hook->flags & METH_METHOD ? 1 : 0; }

PyObject *proceed_without_blocking(const Call *call) {
  static PyTuple *arguments;
  if (!arguments) arguments = (PyTuple *)Py_BuildValue("(O)", Py_False);
  if (!arguments) return NULL;
  Call attempt = *call;
  // From 3.15 on, a lock's `__enter__` takes no arguments. Its `acquire` is hooked just before it.
  if (attempt.hook->flags & METH_NOARGS) attempt.hook--;
  void **raw = attempt.raw + first_raw(&attempt);
  bool fast = attempt.hook->flags & METH_FASTCALL;
  raw[0] = fast ? (void *)items_of(arguments) : arguments;
  raw[1] = fast ? (void *)1 : NULL;
  raw[2] = NULL;
  return proceed(&attempt);
}

PyObject *proceed_with(const Call *call, int index, PyObject *replacement) {
  Call changed = *call;
  void **raw = changed.raw + first_raw(call);
  if (call->hook->flags & METH_FASTCALL) {
    PyObject *arguments[MAX_ARGUMENTS];
    PyTuple *keywords = call->hook->flags & METH_KEYWORDS ? raw[2] : NULL;
    ssize_t count = (ssize_t)raw[1] + (keywords ? keywords->size : 0);
    if (count > MAX_ARGUMENTS) return proceed(call);
    raw[0] = memcpy(arguments, raw[0], count * sizeof *arguments);
    arguments[index] = replacement;
    return proceed(&changed);
  }
  PyTuple *given = raw[0], *copy = (PyTuple *)PyTuple_New(given->size);
  if (!copy) return NULL;
  for (ssize_t at = 0; at < given->size; at++) {
    items_of(copy)[at] = new_reference(at == index ? replacement : items_of(given)[at]);
  }
  raw[0] = copy;
  PyObject *result = proceed(&changed);
  Py_DecRef(&copy->head);
  return result;
}

ssize_t argument_count(const Call *call) {
  int flags = call->hook->flags;
  void *const *raw = call->raw + first_raw(call);
  if (!(flags & (METH_VARARGS | METH_FASTCALL))) return flags & METH_O ? 1 : 0;
  bool fast = flags & METH_FASTCALL;
  // A dictionary keeps its size where a tuple does.
  PyTuple *keywords = flags & METH_KEYWORDS ? raw[fast ? 2 : 1] : NULL;
  return (fast ? (ssize_t)raw[1] : ((PyTuple *)raw[0])->size) + (keywords ? keywords->size : 0);
}

HOT inline PyObject *argument(const Call *call, int index, PyObject *keyword) {
  int flags = call->hook->flags;
  void *const *raw = call->raw + first_raw(call);
  if (flags & METH_O) return index == 0 ? raw[0] : NULL;
  if (flags & METH_VARARGS) {
    PyTuple *positional = raw[0];
    if (index >= 0 && index < positional->size) return items_of(positional)[index];
    return keyword && flags & METH_KEYWORDS && raw[1] ? PyDict_GetItem(raw[1], keyword) : NULL;
  }
  if (!(flags & METH_FASTCALL)) return NULL;
  PyObject **values = raw[0];
  ssize_t count = (ssize_t)raw[1];
  if (index >= 0 && index < count) return values[index];
  PyTuple *keywords = keyword && flags & METH_KEYWORDS ? raw[2] : NULL;
  for (ssize_t at = 0; keywords && at < keywords->size; at++) {
    if (PyUnicode_Compare(items_of(keywords)[at], keyword) == 0) return values[count + at];
  }
  return NULL;
}

static bool install(void *address, int flags, GatedProbe probe) {
  Entry *slot = address;
  if (!*slot) return false;
  for (int at = 0; at < hook_count; at++) {
    if (*slot == ENTRIES[at]) return true;
  }
  int at = 0;
  while (at < hook_count && (hooks[at].slot != slot || hooks[at].original != *slot)) at++;
  if (at == MAX_HOOKS) return false;
  if (at == hook_count) hook_count++;
  hooks[at] = (Hook){probe.gate, *slot, slot, probe.probe, flags};
  *slot = ENTRIES[at];
  return true;
}

bool hook_callable(PyObject *callable, GatedProbe probe) {
  PyMethodDef *method;
  if (callable->type == &PyWrapperDescr_Type) {
    return install(&((PyDescriptor *)callable)->wrapped, METH_VARARGS | METH_KEYWORDS, probe);
  } else if (callable->type == &PyMethodDescr_Type) {
    method = ((PyDescriptor *)callable)->definition;
  } else if (PyType_IsSubtype(callable->type, &PyCFunction_Type) ||
             strstr(callable->type->name, "cython_function_or_method")) {
    method = ((PyBuiltin *)callable)->definition;
  } else {
    return false;
  }
  return install(&method->function, method->flags, probe);
}

bool hook_slot(PyType *type, int offset, GatedProbe probe) {
  // The type must outlive the hook, which is written back into it.
  Py_IncRef(&type->head);
  return install((char *)type + offset, METH_VARARGS | METH_KEYWORDS, probe);
}

void remove_hooks(void) {
  for (int at = 0; at < hook_count; at++) {
    if (*hooks[at].slot == ENTRIES[at]) *hooks[at].slot = hooks[at].original;
  }
}
