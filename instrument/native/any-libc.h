// The build puts this before every file for Linux. One binary must load with glibc 2.28 and with
// musl, so it may call only what both have. test/install/native-parts.test.ts checks that.
#pragma once
#ifndef _GNU_SOURCE
// Files that define it themselves do so in the same way.
#define _GNU_SOURCE
#endif

// It turns `read` into `__read_chk` and so on, which musl lacks.
#undef _FORTIFY_SOURCE

#ifndef __ASSEMBLER__
#include <features.h>
#endif

// From 2.38 on, glibc's headers turn `strtol` and `sscanf` into functions that only it has.
#undef __GLIBC_USE_C2X_STRTOL
#define __GLIBC_USE_C2X_STRTOL 0
#undef __GLIBC_USE_C23_STRTOL
#define __GLIBC_USE_C23_STRTOL 0
