#include "fail.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fail(const char *code, const char *detail) {
  fprintf(stderr, "%s: %s\n", code, detail);
  exit(EXIT_FAILURE);
}

void fail_in(const char *call) {
  int error = errno;
  char detail[128];
  snprintf(detail, sizeof detail, "%s: %s", call, strerror(error));
  if (error == EPERM || error == EACCES) fail("denied", detail);
  fail(error == ESRCH || error == ENOENT ? "gone" : "failed", detail);
}
