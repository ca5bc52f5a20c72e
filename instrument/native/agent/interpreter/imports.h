// Redirects calls of the C library's functions, by rewriting the callers' global offset tables.
#pragma once
#include <stdbool.h>
#include <stddef.h>

typedef struct {
  const char *symbol;
  void *replacement;
  /** Filled in when the import is first redirected. */
  void *original;
} Import;

/**
 * Redirects the interpreter's own calls. Returns false if it does not import the function, or if
 * its table cannot be written.
 */
bool redirect_import(Import *import);
void restore_import(Import *import);

/**
 * Redirects the calls of every library that was loaded since the last call, or of all at first.
 * `imports` is the same each time. Call with the GIL.
 */
void redirect_in_libraries(Import *imports, size_t count);
void restore_in_libraries(Import *imports, size_t count);
