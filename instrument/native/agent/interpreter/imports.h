// Redirects the interpreter's calls of a C library function, by rewriting its global offset table.
#pragma once
#include <stdbool.h>

typedef struct {
  const char *symbol;
  void *replacement;
  /** Filled in when the import is first redirected. */
  void *original;
} Import;

/** Returns false if the interpreter does not import the function, or its table cannot be written.
 */
bool redirect_import(Import *import);
void restore_import(Import *import);
