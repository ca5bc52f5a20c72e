#include "interpreter/layout.h"

#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

Layout layout HOT_DATA;

// From the headers of each version. layout-check.c tries them on the process before they are used.
// From 3.14 on, the zeros are filled in from the table that the interpreter keeps for debuggers.
// clang-format off
static const Layout LAYOUTS[] = {
  //   thread         frame                       code                                 coroutine         function, text, tuple
  { 8, 24,  0, 176,   24, 32, 104, 48, 360,  0,   112, 104, 40, 120,  48, 64, 72, 88,  16, 32,  0,  0, 0, 16, 48, 72, 24},
  { 9, 24,  0, 176,   24, 32, 104, 48, 360,  0,   112, 104, 40, 120,  48, 64, 72, 88,  16, 32,  0,  0, 0, 16, 48, 72, 24},
  {10, 24,  0, 176,   24, 32,  96, 48, 352,  0,   112, 104, 40, 120,  48, 64, 72, 88,  16, 24,  0,  0, 0, 48, 48, 72, 24},
  {11,  8, 56, 152,   48, 32,  56,  8,  72, 69,   128, 112, 72, 136, 184, 32, 96,  0,  80, 16, 75, -2, 1, 48, 48, 72, 24},
  {12,  0, 56, 136,    8,  0,  56, 24,  72, 70,   128, 112, 68, 136, 192, 32, 96,  0,  72, 72, 67, -2, 1, 48, 40, 56, 24},
  {13, 72,  0, 152,    8,  0,  56, 24,  72, 70,   128, 112, 68, 136, 200, 32, 96,  0,  72, 72, 67, -3, 1, 48, 40, 56, 24},
  {14,  0,  0,   0,    0,  0,   0, 24,   0,  0,     0,   0,  0,   0,   0, 32,  0,  0,   0,  0,  0, -3, 1, 48,  0, 56,  0},
  {15,  0,  0,   0,    0,  0,   0, 24,   0,  0,     0,   0,  0,   0,   0, 32,  0,  0,   0,  0,  0,  0, 5, 48,  0, 56,  0},
};
// clang-format on

/**
 * `_PyRuntime` begins with `_Py_DebugOffsets`, a run of 64-bit words that each version arranges
 * anew. These say at which word a field or a part is. A part begins with the size of its struct.
 */
typedef struct {
  int minor;
  int current_frame, thread_id, frame, code, tuple, text, generator;
} DebugParts;

static void copy_offsets(const uint64_t *words, const DebugParts *parts, Layout *into) {
  const uint64_t *frame = words + parts->frame, *code = words + parts->code;
  into->thread_frame = words[parts->current_frame];
  into->thread_ident = words[parts->thread_id];
  into->frame_caller = frame[1];
  into->frame_code = frame[2];
  into->frame_instruction = frame[3];
  into->frame_locals = frame[4];
  into->frame_owner = frame[5];
  into->code_file = code[1];
  into->code_name = code[3];
  into->code_lines = code[4];
  into->code_first_line = code[5];
  into->code_variables = code[7];
  into->code_bytecode = code[9];
  into->tuple_items = words[parts->tuple + 1];
  into->ascii_data = words[parts->text + 3];
  into->coroutine_frame = words[parts->generator + 2];
  into->coroutine_state = words[parts->generator + 3];
  into->coroutine_code = into->coroutine_frame + into->frame_code;
}

/** Returns false if there is no such table, or its offsets do not fit the agent's buffers. */
static bool read_debug_offsets(const uint64_t *words, Layout *into) {
  static const DebugParts PARTS[] = {{14, 26, 27, 31, 39, 56, 77, 83},
                                     {15, 26, 30, 39, 47, 68, 89, 99}};
  if (memcmp(words, "xdebugpy", 8) != 0 || (int)(words[1] >> 16 & 0xff) != into->minor) {
    return false;
  }
  for (size_t at = 0; at < sizeof PARTS / sizeof *PARTS; at++) {
    if (PARTS[at].minor == into->minor) copy_offsets(words, &PARTS[at], into);
  }
  return into->frame_locals > 0 && into->frame_locals <= FRAME_HEAD &&
         into->code_lines < CODE_HEAD && into->code_name < CODE_HEAD &&
         into->code_file < CODE_HEAD && into->code_bytecode <= CODE_BYTES;
}

bool choose_layout(int minor, const void *runtime) {
  for (size_t at = 0; at < sizeof LAYOUTS / sizeof *LAYOUTS; at++) {
    if (LAYOUTS[at].minor == minor) layout = LAYOUTS[at];
  }
  return layout.minor == minor && (minor < 14 || read_debug_offsets(runtime, &layout));
}

bool peek(Memory memory, void *to, const void *from, size_t bytes) {
  if (memory == STEADY) {
    memcpy(to, from, bytes);
    return true;
  }
  struct iovec local = {to, bytes}, remote = {(void *)from, bytes};
  return process_vm_readv(getpid(), &local, 1, &remote, 1, 0) == (ssize_t)bytes;
}
