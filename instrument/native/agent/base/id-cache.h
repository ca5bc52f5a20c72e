// Remembers the id that something was given, by its hash, in fixed memory. What it forgets is
// defined again. Any thread may call these.
#pragma once
#include "base/ring.h"

/** Seeds that keep the hashes of different things apart. */
enum { HASH_TEXT = 1, HASH_FRAME, HASH_STACK, HASH_CALLBACK, HASH_ORIGIN, HASH_NAME, HASH_OTHER };

static inline uint64_t mix(uint64_t hash, uint64_t value) {
  __uint128_t product = (__uint128_t)(hash ^ 0x2d358dccaa6c78a5) * (value ^ 0x8bb84b93962eacc9);
  return (uint64_t)product ^ (uint64_t)(product >> 64);
}

Id cached_id(uint64_t hash);
/** Returns `id`. */
Id cache_id(uint64_t hash, Id id);
void forget_ids(void);

/** Zeroes a large, page-aligned table by giving its memory back to the system. */
void release_pages(void *table, size_t bytes);
#define PAGE_ALIGNED __attribute__((aligned(65536)))
