// A hash table from addresses to pointers. The GIL guards it.
#pragma once
#include <stdbool.h>
#include <stddef.h>

#include "base/hot.h"

typedef struct {
  struct AddressEntry {
    const void *key;
    void *value;
  } * entries;
  size_t capacity, count;
} AddressMap;

void *map_get(const AddressMap *map, const void *key);
/** Returns false if memory ran out. */
bool map_set(AddressMap *map, const void *key, void *value);
/** Removes `key`, and returns its value or NULL. */
void *map_take(AddressMap *map, const void *key);
void map_clear(AddressMap *map);

/** Gives `key` a zeroed block that the map owns, in place of any that it had. NULL on failure. */
void *map_allocate(AddressMap *map, const void *key, size_t bytes);
/** Removes `key` and frees its block. */
void map_free(AddressMap *map, const void *key);
/** Empties a map and frees its blocks. */
void map_free_all(AddressMap *map);
