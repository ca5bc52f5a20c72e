#include "naming/callees.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "naming/texts.h"

static struct Opcode {
  /** What it was before the interpreter specialised it, and the units of cache that follow it. */
  uint8_t plain, caches;
  char meaning;
} opcodes[256];

typedef struct {
  int opcode, argument;
  char meaning;
} Instruction;

/** How far before a call its function is looked for. */
enum { REACH = 128 };

void learn_opcodes(const char *table, size_t bytes) {
  if (bytes == sizeof opcodes) memcpy(opcodes, table, bytes);
}

/** Fills `recent` with the instruction at `offset` and those before it. Returns how many. */
static int decode(Memory memory, PyObject *code, int offset, Instruction *recent) {
  char *bytecode = (char *)code + layout.code_bytecode;
  if (!has_inline_frames()) {
    if (!peek(memory, &bytecode, bytecode, sizeof bytecode)) return 0;
    bytecode += sizeof(PyBytes);
  }
  uint8_t *units = offset >= 0 && offset < 1 << 20 ? malloc(offset + 2) : NULL;
  Instruction ring[REACH];
  int count = 0, argument = 0;
  bool readable = units && peek(memory, units, bytecode, offset + 2);
  for (int at = 0; readable && at <= offset; at += 2 + 2 * opcodes[units[at]].caches) {
    struct Opcode opcode = opcodes[units[at]];
    readable = opcode.meaning && opcode.meaning != '?';
    argument = (unsigned)argument << 8 | units[at + 1];
    if (opcode.meaning == 'x') continue;
    ring[count++ % REACH] = (Instruction){opcode.plain, argument, opcode.meaning};
    argument = 0;
  }
  free(units);
  for (int back = 0; back < count && back < REACH; back++) {
    recent[back] = ring[(count - 1 - back) % REACH];
  }
  return !readable ? 0 : count < REACH ? count : REACH;
}

/** How many values a call takes off the stack above its function; -1 for anything else. */
static int argument_slots(Instruction call) {
  if (call.meaning == 'c' || call.meaning == 'p') return call.argument;
  if (call.meaning == 'k') return call.argument + 1;
  if (call.meaning == 'f') return 2;
  return call.meaning == 'e' ? 1 + (call.argument & 1) : -1;
}

static bool read_name(Memory memory, PyObject *code, Instruction load, char *name) {
  if (!strchr("aAgGvw", load.meaning)) return false;
  int names =
      load.meaning == 'v' || load.meaning == 'w' ? layout.code_variables : layout.code_names;
  int index = load.meaning == 'A' || load.meaning == 'G' ? load.argument >> 1 : load.argument;
  if (load.meaning == 'w') index &= 15;
  PyTuple *tuple, head;
  PyObject *text;
  return peek(memory, &tuple, (char *)code + names, sizeof tuple) &&
         peek(memory, &head, tuple, sizeof head) && index < head.size &&
         peek(memory, &text, &items_of(tuple)[index], sizeof text) &&
         copy_text(memory, text, name, NAME_BYTES)[0];
}

COLD bool name_callee(Memory memory, PyObject *code, int instruction, char *name, size_t bytes) {
  Instruction recent[REACH];
  int count = decode(memory, code, instruction, recent);
  int slots = count ? argument_slots(recent[0]) : -1;
  int at = count > 1 && recent[1].meaning == 'p' ? 2 : 1;
  // Back over the arguments, unless one of them branches.
  for (; slots > 0 && at < count && recent[at].meaning != 'j'; at++) {
    slots -= PyCompile_OpcodeStackEffect(recent[at].opcode, recent[at].argument);
  }
  while (at < count && recent[at].meaning == '0') at++;
  char own[NAME_BYTES], owner[NAME_BYTES];
  if (slots != 0 || at >= count || !read_name(memory, code, recent[at], own)) return false;
  bool is_attribute = recent[at].meaning == 'a' || recent[at].meaning == 'A';
  bool has_owner = is_attribute && at + 1 < count &&
                   read_name(memory, code, recent[at + 1], owner) && strcmp(owner, "self") != 0;
  return snprintf(name, bytes, "%.100s%s%.100s", has_owner ? owner : "", has_owner ? "." : "",
                  own) > 0;
}
