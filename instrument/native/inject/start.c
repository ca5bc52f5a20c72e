// A program built with glibc 2.34 or later asks for a new version of the library's entry point, and
// so refuses to run on older systems. The old version does as well for one without constructors.
#include "registers.h"

typedef int Start(void *main, int count, char **arguments, void *init, void *fini,
                  void *loader_fini, void *stack_end);

#ifdef __GLIBC__
__asm__(".symver library_start, __libc_start_main@" FIRST_GLIBC);
#else
#define library_start __real___libc_start_main
#endif
Start library_start;

int __wrap___libc_start_main(void *main, int count, char **arguments, void *init, void *fini,
                             void *loader_fini, void *stack_end) {
  return library_start(main, count, arguments, init, fini, loader_fini, stack_end);
}
