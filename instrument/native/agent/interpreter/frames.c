#include "interpreter/frames.h"

#include <string.h>

#include "interpreter/objects.h"

static HOT Frame *skip_shims(Frame *frame) {
  while (frame && is_shim(frame)) frame = AT(Frame *, frame, layout.frame_caller);
  return frame;
}

HOT Frame *top_frame(void *thread_state) {
  void *holder = thread_state;
  if (holder && layout.thread_cframe) holder = AT(void *, holder, layout.thread_cframe);
  return holder ? skip_shims(AT(Frame *, holder, layout.thread_frame)) : NULL;
}

HOT Frame *caller_of(Frame *frame) { return skip_shims(AT(Frame *, frame, layout.frame_caller)); }

int instruction_of(const void *frame) {
  if (has_inline_frames()) {
    char *bytecode = (char *)code_of(frame) + layout.code_bytecode;
    return AT(char *, frame, layout.frame_instruction) - bytecode;
  }
  return AT(int, frame, layout.frame_instruction) * (layout.minor == 10 ? 2 : 1);
}

static PyTuple *plain_names(Frame *frame) {
  return AT(PyTuple *, code_of(frame), layout.code_variables);
}

/** Before 3.11, the variables that inner functions share are listed apart and stored after. */
static PyTuple *cell_names(Frame *frame) {
  return layout.code_cells ? AT(PyTuple *, code_of(frame), layout.code_cells) : NULL;
}

static PyTuple *free_names(Frame *frame) {
  return AT(PyTuple *, code_of(frame), layout.code_cells - sizeof(void *));
}

HOT int variable_count(Frame *frame) {
  PyTuple *cells = cell_names(frame);
  return plain_names(frame)->size + (cells ? cells->size + free_names(frame)->size : 0);
}

PyObject *variable_name(Frame *frame, int index) {
  PyTuple *plain = plain_names(frame), *cells = cell_names(frame);
  if (index < plain->size) return items_of(plain)[index];
  index -= plain->size;
  return index < cells->size ? items_of(cells)[index]
                             : items_of(free_names(frame))[index - cells->size];
}

HOT PyObject *variable_at(Frame *frame, int index) {
  PyObject *value = untagged((&AT(void *, frame, layout.frame_locals))[index]);
  return value && value->type == &PyCell_Type ? ((PyBox *)value)->content : value;
}

HOT PyObject *variable(Frame *frame, PyObject *name) {
  PyTuple *plain = plain_names(frame);
  for (int index = 0; index < plain->size; index++) {
    PyObject *value = items_of(plain)[index] == name ? variable_at(frame, index) : NULL;
    if (value) return value;
  }
  for (int index = plain->size, count = variable_count(frame); index < count; index++) {
    if (variable_name(frame, index) == name) return variable_at(frame, index);
  }
  return NULL;
}

/** The attribute that tells what `object` awaits; NULL unless it is a coroutine or a generator. */
static PyObject *awaited_attribute(PyObject *object) {
  if (object->type == &PyCoro_Type) return words.cr_await;
  if (object->type == &PyGen_Type) return words.gi_yieldfrom;
  return object->type == &PyAsyncGen_Type ? words.ag_await : NULL;
}

PyObject *coroutine_code(PyObject *object) {
  if (!object || !awaited_attribute(object)) return NULL;
  return untagged(AT(void *, object, layout.coroutine_code));
}

/** The frame of a coroutine that has not finished. */
static Frame *coroutine_frame(PyObject *coroutine) {
  if (!has_inline_frames()) return AT(Frame *, coroutine, layout.coroutine_frame);
  bool finished = AT(int8_t, coroutine, layout.coroutine_state) >= layout.state_finished;
  return finished ? NULL : (Frame *)((char *)coroutine + layout.coroutine_frame);
}

HOT bool coroutine_has_started(PyObject *coroutine) {
  if (has_inline_frames()) {
    return AT(int8_t, coroutine, layout.coroutine_state) != layout.state_created;
  }
  Frame *frame = coroutine_frame(coroutine);
  return !frame || instruction_of(frame) >= 0;
}

/** `async for`, `anext` and `__await__` put one of these between a coroutine and what it awaits. */
static bool wraps_coroutine(PyObject *object) {
  const char *name = object->type->name;
  if (name[0] == '_') return false;
  return strncmp(name, "async_generator_a", 17) == 0 || strcmp(name, "coroutine_wrapper") == 0 ||
         strcmp(name, "anext_awaitable") == 0;
}

WARM int awaiting_frames(PyObject *coroutine, Frame **frames, int limit) {
  int count = 0;
  while (coroutine) {
    PyObject *attribute = awaited_attribute(coroutine);
    if (!attribute) {
      coroutine = wraps_coroutine(coroutine) ? ((PyBox *)coroutine)->content : NULL;
      continue;
    }
    Frame *frame = coroutine_frame(coroutine);
    if (!frame) break;
    if (count == limit) memmove(frames, frames + 1, --count * sizeof *frames);
    frames[count++] = frame;
    coroutine = field(coroutine, attribute);
  }
  for (int low = 0, high = count - 1; low < high; low++, high--) {
    Frame *swapped = frames[low];
    frames[low] = frames[high];
    frames[high] = swapped;
  }
  return count;
}

bool is_inside(Frame *frame, const Frame *outer) {
  while (frame && frame != outer) frame = caller_of(frame);
  return frame;
}

bool is_on_a_thread(const Frame *frame) {
  void *state = PyInterpreterState_ThreadHead(PyInterpreterState_Main());
  for (; state; state = PyThreadState_Next(state)) {
    if (is_inside(top_frame(state), frame)) return true;
  }
  return false;
}
