// What Debian's C++ library asks of glibc and musl lacks. Weft's own parts use none of it.
#include <stdlib.h>

char __libc_single_threaded, __cpu_model[64];

void __cpu_indicator_init(void) {}
int _dl_find_object(void) { return -1; }
int __cxa_thread_atexit_impl(void) { return 0; }
unsigned arc4random(void) { return (unsigned)random(); }
unsigned long __isoc23_strtoul(const char *text, char **end, int base) {
  return strtoul(text, end, base);
}

void __strftime_l(void) { abort(); }
void strfromf128(void) { abort(); }
void strtof128(void) { abort(); }

// The C++ library reads the tables of character classes straight out of glibc's locale.
extern const void **__ctype_b_loc(void), **__ctype_tolower_loc(void), **__ctype_toupper_loc(void);

void *__newlocale(void) {
  static const void *locale[32];
  locale[13] = *__ctype_b_loc();
  locale[14] = *__ctype_tolower_loc();
  locale[15] = *__ctype_toupper_loc();
  return locale;
}
