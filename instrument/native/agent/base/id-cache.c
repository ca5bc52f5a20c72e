#include "base/id-cache.h"

#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>

enum { SETS = 1 << 15, WAYS = 4, ID_BITS = 28, RECENT = 1024 };
#define ID_MASK ((1u << ID_BITS) - 1)

// An entry is the top of a hash above an id: one word, so that threads need no lock.
static _Atomic uint64_t entries[SETS][WAYS] PAGE_ALIGNED;

/** Copies of the entries that were used last, which are otherwise each on a page of their own. */
static _Atomic uint64_t recent[RECENT] HOT_DATA;

static bool matches(uint64_t entry, uint64_t hash) { return (entry ^ hash) >> ID_BITS == 0; }

HOT Id cached_id(uint64_t hash) {
  uint64_t entry = atomic_load_explicit(&recent[hash % RECENT], memory_order_acquire);
  for (int way = 0; !matches(entry, hash); way++) {
    if (way == WAYS) return 0;
    entry = atomic_load_explicit(&entries[hash % SETS][way], memory_order_acquire);
    if (!matches(entry, hash)) continue;
    atomic_store_explicit(&recent[hash % RECENT], entry, memory_order_release);
  }
  return entry & ID_MASK;
}

Id cache_id(uint64_t hash, Id id) {
  if (id == 0 || id > ID_MASK) return id;
  _Atomic uint64_t *set = entries[hash % SETS];
  int way = 0;
  while (way < WAYS && set[way] && !matches(set[way], hash)) way++;
  recent[hash % RECENT] = set[way < WAYS ? way : (int)(id % WAYS)] =
      hash >> ID_BITS << ID_BITS | id;
  return id;
}

void forget_ids(void) {
  release_pages(entries, sizeof entries);
  for (int at = 0; at < RECENT; at++) recent[at] = 0;
}

void release_pages(void *table, size_t bytes) {
  if (madvise(table, bytes, MADV_DONTNEED) != 0) memset(table, 0, bytes);
}
