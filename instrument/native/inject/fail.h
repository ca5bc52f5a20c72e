#pragma once

// Exits with `code: detail` on standard error. main/attach/injector.ts puts each code into words.
_Noreturn void fail(const char *code, const char *detail);

// The same for a failed system call, whose `errno` chooses the code.
_Noreturn void fail_in(const char *call);
