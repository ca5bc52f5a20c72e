// Names the native function that a frame is calling, from the bytecode that loaded it.
#pragma once
#include "interpreter/layout.h"

/** Three bytes for each of the 256 opcodes, as opcodes.py describes. */
void learn_opcodes(const char *table, size_t bytes);

/** Returns false unless `instruction` is a call whose function has a name, such as `sock.recv`. */
bool name_callee(Memory memory, PyObject *code, int instruction, char *name, size_t bytes);
