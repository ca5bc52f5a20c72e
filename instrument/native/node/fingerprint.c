// Recognises a stack that has been seen before, about fifty times faster than V8 can read it.
//
// V8 keeps a frame pointer in every frame. In compiled code, a return address stands for one call
// in the source. In the interpreter, all calls return to one address, and the frame holds the
// function's bytecode and the offset in it. So a hash of these stands for the innermost lines, until
// a major collection moves or frees code.
#define _GNU_SOURCE
#ifdef __linux__
#include <pthread.h>
#endif

#include "watch.h"

// Words from the frame pointer, the same from V8 9 on. JavaScript spot-checks the results.
#define BYTECODE_SLOT -4
#define OFFSET_SLOT -5
#define CALIBRATION_FRAMES 12

typedef const uintptr_t *FramePointer;

// Native code may use the register for something else, so nothing outside the stack is followed.
static FramePointer caller_of(const Watch *watch, FramePointer frame) {
  uintptr_t caller = frame[0];
  bool is_sound = caller > (uintptr_t)frame && caller % sizeof caller == 0 &&
                  caller < watch->stack_end - 2 * sizeof caller;
  return is_sound ? (FramePointer)caller : NULL;
}

static bool is_on_stack(const Watch *watch, FramePointer frame) {
  return (uintptr_t)frame > watch->stack_start && (uintptr_t)frame < watch->stack_end;
}

static void find_stack(Watch *watch) {
#ifdef __linux__
  pthread_attr_t attributes;
  void *start;
  size_t bytes;
  if (pthread_getattr_np(pthread_self(), &attributes)) return;
  if (!pthread_attr_getstack(&attributes, &start, &bytes)) {
    watch->stack_start = (uintptr_t)start;
    watch->stack_end = (uintptr_t)start + bytes;
  }
  pthread_attr_destroy(&attributes);
#else
  (void)watch;
#endif
}

// Called from three nested functions that run for the first time, and so are interpreted.
bool find_interpreter(Watch *watch) {
  find_stack(watch);
  FramePointer frame = __builtin_frame_address(0);
  if (!is_on_stack(watch, frame)) return false;
  uintptr_t previous = 0;
  for (int depth = 0, repeats = 0; frame && depth < CALIBRATION_FRAMES; depth++) {
    repeats = frame[1] == previous ? repeats + 1 : 0;
    previous = frame[1];
    if (repeats == 2) return (watch->interpreter_return = previous) != 0;
    frame = caller_of(watch, frame);
  }
  return false;
}

static uint64_t mix_word(uint64_t hash, uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15;
  return hash ^ hash >> 32;
}

int32_t recognise_stack(Watch *watch) {
  FramePointer frame = __builtin_frame_address(0);
  if (!watch->interpreter_return || !is_on_stack(watch, frame)) return ~0;
  uint64_t hash = watch->major_collections;
  for (int depth = 0; frame && depth < FINGERPRINT_FRAMES; depth++) {
    uintptr_t returns_to = frame[1];
    hash = mix_word(hash, returns_to);
    frame = caller_of(watch, frame);
    if (frame && returns_to == watch->interpreter_return) {
      hash = mix_word(mix_word(hash, frame[BYTECODE_SLOT]), frame[OFFSET_SLOT]);
    }
  }
  // A stack may be in either of two slots, so that two hot ones seldom keep evicting each other.
  int32_t slot = hash % FINGERPRINT_SLOTS;
  if (watch->fingerprints[slot] == hash) return slot;
  if (watch->fingerprints[slot ^ 1] == hash) return slot ^ 1;
  slot ^= watch->evictions++ & 1;
  watch->fingerprints[slot] = hash;
  return ~slot;
}
