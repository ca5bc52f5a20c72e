#include "interpreter/voluntary-drops.h"

#include <dlfcn.h>

#include "interpreter/cpython.h"

/** The address at which `PyEval_SaveThread` goes on, and how far up the stack it is kept. */
static void *return_address;
static int position;

void learn_voluntary_drop(void *const *stack) {
  for (int at = 0; at < STACK_WORDS && !return_address; at++) {
    Dl_info symbol;
    bool is_inside = dladdr(stack[at], &symbol) && symbol.dli_saddr == (void *)PyEval_SaveThread;
    if (!is_inside || stack[at] == symbol.dli_saddr) continue;
    return_address = stack[at];
    position = at;
  }
}

bool is_voluntary_drop(void *const *stack) {
  return return_address && stack[position] == return_address;
}
