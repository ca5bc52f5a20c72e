// Lets adoption.py see what a frame is working with. Python itself shows nothing of a running
// frame's value stack, and `f_locals` would leave a copy of its variables behind.
#include "control/exports.h"
#include "interpreter/frames.h"
#include "interpreter/objects.h"

/** The depth is worked out from bytecode, so a slot is trusted only once it is seen to fit. */
static bool is_of_interest(PyObject *value, PyTuple *types) {
  PyObject head;
  if (!value || !peek(CHANGING, &head, value, sizeof head)) return false;
  // A block that was freed begins with the address of the next free one, or with zeros.
  if (!head.references || (uint16_t)head.beside_references) return false;
  for (ssize_t at = 0; at < types->size; at++) {
    if (&head.type->head == items_of(types)[at]) return true;
  }
  return false;
}

FUNCTION(stack_values) {
  PyObject *frame_object;
  PyTuple *types;
  int instruction, depth;
  PARSE("OiiO!", &frame_object, &instruction, &depth, &PyTuple_Type, &types);
  PyTuple *values = (PyTuple *)PyTuple_New(depth);
  if (!values) return NULL;
  Frame *frame = frame_in(frame_object);
  bool unmoved = instruction_of(frame) == instruction && is_on_a_thread(frame);
  PyObject **slots = &AT(PyObject *, frame, layout.frame_locals) + variable_count(frame);
  for (int at = 0; at < depth; at++) {
    PyObject *value = unmoved ? untagged(slots[at]) : NULL;
    items_of(values)[at] = new_reference(is_of_interest(value, types) ? value : Py_None);
  }
  return &values->head;
}

FUNCTION(local_value) {
  PyObject *frame_object, *name;
  PARSE("OU", &frame_object, &name);
  Frame *frame = frame_in(frame_object);
  return new_reference((is_on_a_thread(frame) ? variable(frame, name) : NULL) ?: Py_None);
}
