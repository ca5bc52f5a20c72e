#include "naming/stacks.h"

#include <stdlib.h>
#include <string.h>

#include "base/id-cache.h"
#include "naming/callees.h"
#include "naming/texts.h"

enum { DEFINITION = -1, MAX_LINE_TABLE = 1 << 20 };

typedef struct {
  PyObject *code;
  int instruction;
  uint64_t hash;
} Place;

static inline uint64_t hash_of(PyObject *code, const void *head) {
  uint64_t name = AT(uintptr_t, head, layout.code_name) + AT(int, head, layout.code_first_line);
  return mix((uintptr_t)code ^ AT(uintptr_t, head, layout.code_lines) << 17,
             name ^ AT(uintptr_t, head, layout.code_file) << 17);
}

uint64_t code_hash(PyObject *code) { return hash_of(code, code); }

static Place place_in(PyObject *code, const void *head, int instruction) {
  return (Place){code, instruction, hash_of(code, head) + instruction};
}

/** Has the interpreter decode a private copy of the line table, since the code may die meanwhile.
 */
static int line_at(Memory memory, const void *head, int instruction) {
  int first_line = AT(int, head, layout.code_first_line), line = 0;
  PyBytes table, *original = AT(PyBytes *, head, layout.code_lines);
  if (instruction < 0) return first_line;
  if (!peek(memory, &table, original, sizeof table)) return 0;
  if (table.head.type != &PyBytes_Type || (size_t)table.size > MAX_LINE_TABLE) return 0;
  PyBytes *copy = calloc(1, sizeof table + table.size + 16);
  if (copy && peek(memory, copy, original, sizeof table + table.size) && copy->size == table.size) {
    uint64_t code[CODE_BYTES / 8] = {0};
    memcpy(code, head, sizeof(PyTuple));
    AT(int, code, layout.code_first_line) = first_line;
    AT(PyBytes *, code, layout.code_lines) = copy;
    line = PyCode_Addr2Line(code, instruction);
  }
  free(copy);
  return line > 0 ? line : 0;
}

static Id define_frame(Memory memory, const Place *place) {
  uint64_t head[CODE_HEAD / 8];
  char name[NAME_BYTES], file[PATH_BYTES];
  if (!peek(memory, head, place->code, sizeof head)) return 0;
  if (place_in(place->code, head, place->instruction).hash != place->hash) return 0;
  copy_text(memory, AT(PyObject *, head, layout.code_name), name, sizeof name);
  copy_text(memory, AT(PyObject *, head, layout.code_file), file, sizeof file);
  Id name_id = text_id(name), file_id = text_id(file);
  int line = line_at(memory, head, place->instruction);
  // The instructions of one line share a frame.
  uint64_t hash = mix(mix(mix(HASH_FRAME, name_id), file_id), line);
  return cached_id(hash)
             ?: cache_id(hash, DEFINE(EVENT_FRAME, .words = {0, name_id, file_id}, .more = {line}));
}

static Id push(Id caller, Id frame) {
  if (!frame) return 0;
  uint64_t hash = mix(mix(HASH_STACK, caller), frame);
  return cached_id(hash) ?: cache_id(hash, DEFINE(EVENT_STACK, .words = {0, caller, frame}));
}

static Id push_callee(Memory memory, Id stack, const Place *place) {
  char name[NAME_BYTES];
  if (!name_callee(memory, place->code, place->instruction, name, sizeof name)) return stack;
  Id name_id = text_id(name);
  uint64_t hash = mix(HASH_FRAME, name_id);
  return push(stack, cached_id(hash) ?: cache_id(hash, DEFINE(EVENT_FRAME, .words = {0, name_id})));
}

static Id stack_id(Memory memory, const Place *places, int count, bool in_call) {
  if (count == 0) return 0;
  uint64_t hash = in_call;
  for (int at = 0; at < count; at++) {
    hash = (hash << 7 | hash >> 57) + places[at].hash * (2 * at + 3);
  }
  hash = mix(HASH_STACK, hash);
  Id stack = cached_id(hash);
  if (stack) return stack;
  for (int at = count - 1; at >= 0; at--) {
    uint64_t place = mix(HASH_FRAME, places[at].hash);
    stack = push(stack, cached_id(place) ?: cache_id(place, define_frame(memory, &places[at])));
    if (!stack) return 0;
  }
  return cache_id(hash, in_call ? push_callee(memory, stack, places) : stack);
}

static Place place_of(Frame *frame) {
  return place_in(code_of(frame), code_of(frame), instruction_of(frame));
}

static Id walk(Frame *frame, Frame *base, bool in_call) {
  Place places[MAX_DEPTH];
  int count = 0;
  for (; frame && frame != base && count < MAX_DEPTH; frame = caller_of(frame)) {
    places[count++] = place_of(frame);
  }
  return stack_id(STEADY, places, count, in_call);
}

Id stack_from(Frame *frame, Frame *base) { return walk(frame, base, false); }

Id stack_in_call(Frame *frame, Frame *base) { return walk(frame, base, true); }

Id stack_of_frames(Frame **frames, int count) {
  Place places[MAX_DEPTH];
  for (int at = 0; at < count; at++) places[at] = place_of(frames[at]);
  return stack_id(STEADY, places, count, false);
}

Id definition_site(PyObject *code) {
  if (!code) return 0;
  Place place = place_in(code, code, DEFINITION);
  return stack_id(STEADY, &place, 1, false);
}

Id stack_of_running_thread(void *thread_state, Frame *base) {
  char *next = thread_state;
  if (layout.thread_cframe && !peek(CHANGING, &next, next + layout.thread_cframe, 8)) return 0;
  if (!peek(CHANGING, &next, next + layout.thread_frame, 8)) return 0;
  Place places[MAX_DEPTH];
  int count = 0;
  for (int steps = 0; next && count < MAX_DEPTH && steps < 2 * MAX_DEPTH; steps++) {
    if (next == (char *)base) break;
    uint64_t frame[FRAME_HEAD / 8], head[CODE_HEAD / 8];
    if (!peek(CHANGING, frame, next, has_inline_frames() ? layout.frame_locals : FRAME_HEAD)) {
      return 0;
    }
    next = AT(char *, frame, layout.frame_caller);
    if (is_shim(frame)) continue;
    PyObject *code = code_of((Frame *)frame);
    if (!peek(CHANGING, head, code, sizeof head)) return 0;
    if (((PyObject *)head)->type != &PyCode_Type) return 0;
    places[count++] = place_in(code, head, instruction_of(frame));
  }
  return stack_id(CHANGING, places, count, true);
}

static bool mentions(PyObject *code, const char *wanted) {
  char name[NAME_BYTES];
  PyTuple *names = AT(PyTuple *, code, layout.code_names);
  for (ssize_t at = 0; at < names->size; at++) {
    if (strcmp(copy_text(STEADY, items_of(names)[at], name, sizeof name), wanted) == 0) return true;
  }
  return false;
}

/** A script that an installer wrote, such as `bin/gunicorn`. It trims `sys.argv[0]` and exits. */
static bool is_launcher(PyObject *code, const char *file) {
  char name[NAME_BYTES];
  const char *base = strrchr(file, '/');
  bool is_command = base && base - file >= 4 && !strncmp(base - 4, "/bin", 4) && !strchr(base, '.');
  copy_text(STEADY, AT(PyObject *, code, layout.code_name), name, sizeof name);
  return is_command && strcmp(name, "<module>") == 0 && mentions(code, "argv") &&
         mentions(code, "exit") &&
         (mentions(code, "sub") || mentions(code, "endswith") || mentions(code, "removesuffix"));
}

Origin origin_of(PyObject *code) {
  uint64_t hash = mix(HASH_ORIGIN, code_hash(code));
  Origin origin = cached_id(hash);
  if (origin) return origin;
  char file[PATH_BYTES];
  copy_text(STEADY, AT(PyObject *, code, layout.code_file), file, sizeof file);
  if (strstr(file, "/site-packages/") || strstr(file, "/dist-packages/") ||
      is_launcher(code, file)) {
    origin = PACKAGE_CODE;
  } else if (strstr(file, "/lib/python3.") || strstr(file, "/lib64/python3.")) {
    origin = STANDARD_CODE;
  } else {
    origin = strncmp(file, "<frozen", 7) == 0 ? STANDARD_CODE : USER_CODE;
  }
  return cache_id(hash, origin);
}
