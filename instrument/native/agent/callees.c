#include "callees.h"
bool name_callee(Memory memory, PyObject *code, int instruction, char *name, size_t bytes) {
  return memory && code && instruction && name && bytes && false;
}
