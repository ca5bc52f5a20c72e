#include "interpreter/layout.h"

#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

Layout layout;

// From the headers of each version. layout-check.c tries them on the process before they are used.
// clang-format off
static const Layout LAYOUTS[] = {
  //   thread         frame                       code                                 coroutine   function, text
  { 8, 24,  0, 176,   24, 32, 104, 48, 360,  0,   112, 104, 40, 120,  48, 64, 72, 88,  16, 32,  0, 16, 48, 72},
  { 9, 24,  0, 176,   24, 32, 104, 48, 360,  0,   112, 104, 40, 120,  48, 64, 72, 88,  16, 32,  0, 16, 48, 72},
  {10, 24,  0, 176,   24, 32,  96, 48, 352,  0,   112, 104, 40, 120,  48, 64, 72, 88,  16, 24,  0, 48, 48, 72},
  {11,  8, 56, 152,   48, 32,  56,  8,  72, 69,   128, 112, 72, 136, 184, 32, 96,  0,  80, 16, 75, 48, 48, 72},
  {12,  0, 56, 136,    8,  0,  56, 24,  72, 70,   128, 112, 68, 136, 192, 32, 96,  0,  72, 72, 67, 48, 40, 56},
  {13, 72,  0, 152,    8,  0,  56, 24,  72, 70,   128, 112, 68, 136, 200, 32, 96,  0,  72, 72, 67, 48, 40, 56},
};
// clang-format on

bool choose_layout(int minor) {
  for (size_t at = 0; at < sizeof LAYOUTS / sizeof *LAYOUTS; at++) {
    if (LAYOUTS[at].minor == minor) layout = LAYOUTS[at];
  }
  return layout.minor == minor;
}

bool peek(Memory memory, void *to, const void *from, size_t bytes) {
  if (memory == STEADY) {
    memcpy(to, from, bytes);
    return true;
  }
  struct iovec local = {to, bytes}, remote = {(void *)from, bytes};
  return process_vm_readv(getpid(), &local, 1, &remote, 1, 0) == (ssize_t)bytes;
}
