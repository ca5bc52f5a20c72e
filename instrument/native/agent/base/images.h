// The executable and the shared libraries of the process, and the slots through which each calls
// the functions of the others.
#pragma once
#include <link.h>
#include <stdbool.h>

typedef struct {
  uintptr_t base, start, end, read_only_start, read_only_end;
  const ElfW(Dyn) * dynamic;
} Image;

Image image_of(const struct dl_phdr_info *info);

static inline bool is_in_image(const Image *image, const void *address) {
  return (uintptr_t)address >= image->start && (uintptr_t)address < image->end;
}

/** Returns what the slot should hold from now on, or NULL to leave it alone. */
typedef void *(*SlotChooser)(const Image *image, const char *symbol, void *current, void *context);

/** Offers each slot of an image to `choose`. Returns whether any was written. */
bool rewrite_slots(const Image *image, SlotChooser choose, void *context);
