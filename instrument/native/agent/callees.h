// Names the native function that a frame is calling, from the bytecode that loaded it.
#pragma once
#include "layout.h"

/** Returns false unless `instruction` is a call whose function has a name, such as `sock.recv`. */
bool name_callee(Memory memory, PyObject *code, int instruction, char *name, size_t bytes);
