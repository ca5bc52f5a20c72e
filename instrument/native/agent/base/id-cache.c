#include "base/id-cache.h"

#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>

enum { SETS = 1 << 15, WAYS = 4, ID_BITS = 28 };
#define ID_MASK ((1u << ID_BITS) - 1)

// An entry is the top of a hash above an id: one word, so that threads need no lock.
static _Atomic uint64_t entries[SETS][WAYS] PAGE_ALIGNED;

Id cached_id(uint64_t hash) {
  for (int way = 0; way < WAYS; way++) {
    uint64_t entry = atomic_load_explicit(&entries[hash % SETS][way], memory_order_acquire);
    if ((entry ^ hash) >> ID_BITS == 0) return entry & ID_MASK;
  }
  return 0;
}

Id cache_id(uint64_t hash, Id id) {
  if (id == 0 || id > ID_MASK) return id;
  _Atomic uint64_t *set = entries[hash % SETS];
  int way = 0;
  while (way < WAYS && set[way] && (set[way] ^ hash) >> ID_BITS) way++;
  set[way < WAYS ? way : (int)(id % WAYS)] = hash >> ID_BITS << ID_BITS | id;
  return id;
}

void forget_ids(void) { release_pages(entries, sizeof entries); }

void release_pages(void *table, size_t bytes) {
  if (madvise(table, bytes, MADV_DONTNEED) != 0) memset(table, 0, bytes);
}
