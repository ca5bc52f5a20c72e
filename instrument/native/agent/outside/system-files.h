// Reads the small files in /proc. That takes a descriptor for an instant: see kernel-counts.h.
#pragma once
#include <fcntl.h>
#include <unistd.h>

#include "base/digits.h"

/** Returns `text`, which is empty if the file cannot be read. */
static inline char *read_system_file(const char *path, char *text, size_t bytes) {
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  ssize_t length = descriptor < 0 ? 0 : read(descriptor, text, bytes - 1);
  if (descriptor >= 0) close(descriptor);
  text[length > 0 ? length : 0] = 0;
  return text;
}

/** For a file that is a line of numbers; -1 if it cannot be read. */
static inline double second_number_in(const char *path) {
  char text[128];
  const char *second = strchr(read_system_file(path, text, sizeof text), ' ');
  return second ? (double)number_in(second, 10) : -1;
}
