// Reads the small files in /proc. That takes a descriptor for an instant, so it is done rarely.
#pragma once
#include <fcntl.h>
#include <unistd.h>

/** Returns `text`, which is empty if the file cannot be read. */
static inline char *read_system_file(const char *path, char *text, size_t bytes) {
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  ssize_t length = descriptor < 0 ? 0 : read(descriptor, text, bytes - 1);
  if (descriptor >= 0) close(descriptor);
  text[length > 0 ? length : 0] = 0;
  return text;
}
