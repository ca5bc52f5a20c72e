#include "base/address-map.h"

#include <stdint.h>
#include <stdlib.h>

static size_t home_of(const AddressMap *map, const void *key) {
  return ((uintptr_t)key * 0x9e3779b97f4a7c15 >> 32) & (map->capacity - 1);
}

static size_t position_of(const AddressMap *map, const void *key) {
  size_t at = home_of(map, key);
  while (map->entries[at].key && map->entries[at].key != key) at = (at + 1) & (map->capacity - 1);
  return at;
}

HOT void *map_get(const AddressMap *map, const void *key) {
  return map->count ? map->entries[position_of(map, key)].value : NULL;
}

static bool grow(AddressMap *map) {
  AddressMap larger = {.capacity = map->capacity ? map->capacity * 2 : 256, .count = map->count};
  larger.entries = calloc(larger.capacity, sizeof *larger.entries);
  if (!larger.entries) return false;
  for (size_t at = 0; at < map->capacity; at++) {
    const void *key = map->entries[at].key;
    if (key) larger.entries[position_of(&larger, key)] = map->entries[at];
  }
  free(map->entries);
  *map = larger;
  return true;
}

bool map_set(AddressMap *map, const void *key, void *value) {
  if (map->count * 2 >= map->capacity && !grow(map)) return false;
  struct AddressEntry *entry = &map->entries[position_of(map, key)];
  if (!entry->key) map->count++;
  *entry = (struct AddressEntry){key, value};
  return true;
}

void *map_allocate(AddressMap *map, const void *key, size_t bytes) {
  map_free(map, key);
  void *block = calloc(1, bytes);
  if (!block || map_set(map, key, block)) return block;
  free(block);
  return NULL;
}

void *map_take(AddressMap *map, const void *key) {
  if (!map->count) return NULL;
  size_t mask = map->capacity - 1, hole = position_of(map, key);
  if (!map->entries[hole].key) return NULL;
  void *value = map->entries[hole].value;
  map->count--;
  // Entries that probed past the hole move back into it, so that no tombstone is needed.
  for (size_t at = (hole + 1) & mask; map->entries[at].key; at = (at + 1) & mask) {
    if (((at - home_of(map, map->entries[at].key)) & mask) < ((at - hole) & mask)) continue;
    map->entries[hole] = map->entries[at];
    hole = at;
  }
  map->entries[hole] = (struct AddressEntry){0};
  return value;
}

void map_free(AddressMap *map, const void *key) {
  if (map->count) free(map_take(map, key));
}

void map_clear(AddressMap *map) {
  free(map->entries);
  *map = (AddressMap){0};
}

void map_free_all(AddressMap *map) {
  for (size_t at = 0; at < map->capacity; at++) free(map->entries[at].value);
  map_clear(map);
}
