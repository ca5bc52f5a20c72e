// Reads numbers. `strtoull` is not used, since newer glibc gives it a name that older ones lack.
#pragma once
#include <stdint.h>
#include <string.h>

/** The number at the start of `text`, after any blanks. Hexadecimal has small letters. */
static inline uint64_t number_in(const char *text, unsigned base) {
  static const char DIGITS[] = "0123456789abcdef";
  uint64_t number = 0;
  text += strspn(text, " \t");
  for (const char *digit; (digit = memchr(DIGITS, *text, base)); text++) {
    number = number * base + (digit - DIGITS);
  }
  return number;
}
