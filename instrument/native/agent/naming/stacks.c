#include "naming/stacks.h"

#include <stdlib.h>
#include <string.h>

#include "base/id-cache.h"
#include "naming/callees.h"
#include "naming/texts.h"

enum { DEFINITION = -1, MAX_LINE_TABLE = 1 << 20, MAX_SAMPLED_FRAMES = 1000 };
/** How many of its innermost frames a stack keeps when its middle is left out. */
enum { INNER_DEPTH = 48 };

typedef struct {
  /** NULL stands for frames that were left out. */
  PyObject *code;
  int instruction;
  uint64_t hash;
} Place;

static Place place_in(PyObject *code, const void *head, int instruction) {
  return (Place){code, instruction, code_hash_in(code, head) + instruction};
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

/** A frame that has a name but no source. */
static Id named_frame(const char *name) {
  Id name_id = text_id(name);
  uint64_t hash = mix(HASH_FRAME, name_id);
  return cached_id(hash) ?: cache_id(hash, DEFINE(EVENT_FRAME, .words = {0, name_id}));
}

static COLD Id define_frame(Memory memory, const Place *place) {
  if (!place->code) return named_frame("(frames left out)");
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
  return push(stack, named_frame(name));
}

static WARM Id stack_id(Memory memory, const Place *places, int count, bool in_call) {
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

/**
 * A stack that is being read, from its innermost frame outwards. Where libraries go so deep that
 * the user's line would be cut off, frames in the middle are left out instead.
 */
typedef struct {
  Place places[MAX_DEPTH];
  int count;
  /** Once `places` is full: the latest frame passed over, which the user's line may have called. */
  Place passed;
  enum { FILLING, SEEKING_USER, HAS_USER } phase;
} Trail;

static bool is_users(Memory memory, Place place) {
  return origin_in(memory, place.code, place.hash - place.instruction) == USER_CODE;
}

static COLD bool overflow(Trail *trail, Memory memory, Place place) {
  if (trail->phase == HAS_USER) return false;
  if (trail->phase == FILLING) {
    for (int at = 0; at < MAX_DEPTH; at++) {
      if (is_users(memory, trail->places[at])) return false;
    }
    trail->phase = SEEKING_USER;
    trail->passed = trail->places[MAX_DEPTH - 1];
  }
  if (!is_users(memory, place)) {
    trail->passed = place;
    return true;
  }
  trail->phase = HAS_USER;
  trail->count = INNER_DEPTH;
  trail->places[trail->count++] = (Place){.code = NULL, .hash = HASH_OTHER};
  trail->places[trail->count++] = trail->passed;
  trail->places[trail->count++] = place;
  return true;
}

/** Returns false when the trail needs no more frames. */
static inline bool extend(Trail *trail, Memory memory, Place place) {
  if (trail->count == MAX_DEPTH) return overflow(trail, memory, place);
  trail->places[trail->count++] = place;
  return true;
}

static WARM Id walk(Frame *frame, Frame *base, bool in_call) {
  Trail trail;
  trail.count = 0;
  trail.phase = FILLING;
  for (; frame && frame != base; frame = caller_of(frame)) {
    if (!extend(&trail, STEADY, place_of(frame))) break;
  }
  return stack_id(STEADY, trail.places, trail.count, in_call);
}

Id stack_from(Frame *frame, Frame *base) { return walk(frame, base, false); }

Id stack_in_call(Frame *frame, Frame *base) { return walk(frame, base, true); }

WARM Id stack_of_frames(Frame **frames, int count) {
  Place places[MAX_DEPTH];
  for (int at = 0; at < count; at++) places[at] = place_of(frames[at]);
  return stack_id(STEADY, places, count, false);
}

Id stack_of_traceback(const PyTraceback *outermost) {
  enum { LONGEST = 1 << 16 };
  int length = 0;
  for (const PyTraceback *entry = outermost; entry && length < LONGEST; entry = entry->inner)
    length++;
  Place *places = malloc(length * sizeof *places);
  if (!places) return 0;
  for (int at = length - 1; at >= 0; at--, outermost = outermost->inner) {
    PyObject *code = code_of(frame_in(outermost->frame));
    places[at] = place_in(code, code, outermost->instruction);
  }
  Trail trail = {.phase = FILLING};
  for (int at = 0; at < length && extend(&trail, STEADY, places[at]);) at++;
  free(places);
  return stack_id(STEADY, trail.places, trail.count, false);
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
  Trail trail = {.phase = FILLING};
  for (int steps = 0; next && steps < MAX_SAMPLED_FRAMES; steps++) {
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
    if (!extend(&trail, CHANGING, place_in(code, head, instruction_of(frame)))) break;
  }
  return stack_id(CHANGING, trail.places, trail.count, true);
}
