// Keeps what the agent allocates out of the pools from which Python serves small objects.
//
// A pool's free blocks are put back in order only after it has emptied. One that keeps an object of
// the agent's never does, so they get ever more shuffled, and they are the first to be handed out.
// A program that allocates much would lose the processor's prefetching for the rest of its life.
#include <pthread.h>
#include <string.h>

#include "control/exports.h"
#include "interpreter/objects.h"

/** Python passes a request for more than this on to the C library. */
enum { LARGEST_POOLED = 512 };

static PyAllocator original;
static _Atomic pthread_t guest;

static void *allocate(void *context, size_t bytes) {
  if (bytes > LARGEST_POOLED || guest != pthread_self()) return original.allocate(context, bytes);
  // A block of the C library's stays so when it shrinks.
  void *block = original.allocate(context, LARGEST_POOLED + 1);
  return block ? original.resize(context, block, bytes) ?: block : NULL;
}

/** Python has checked that the product fits. */
static void *allocate_zeroed(void *context, size_t count, size_t size) {
  size_t bytes = count * size;
  if (bytes > LARGEST_POOLED || guest != pthread_self()) {
    return original.allocate_zeroed(context, count, size);
  }
  void *block = allocate(context, bytes);
  return block ? memset(block, 0, bytes) : NULL;
}

static void *resize(void *context, void *block, size_t bytes) {
  return block ? original.resize(context, block, bytes) : allocate(context, bytes);
}

// The context stays as it is, so that an interpreter with a GIL of its own may allocate meanwhile.
static void use_allocator(PyAllocator allocator) {
  PyMem_SetAllocator(DOMAIN_BUFFERS, &allocator);
  PyMem_SetAllocator(DOMAIN_OBJECTS, &allocator);
}

FUNCTION(keep_memory_apart) {
  int is_on;
  PARSE("p", &is_on);
  guest = is_on ? pthread_self() : 0;
  PyAllocator for_buffers, for_objects;
  PyMem_GetAllocator(DOMAIN_BUFFERS, &for_buffers);
  PyMem_GetAllocator(DOMAIN_OBJECTS, &for_objects);
  // They differ where a tool such as tracemalloc has its hooks on top. Those are left alone.
  if (memcmp(&for_buffers, &for_objects, sizeof for_objects) != 0) return new_reference(Py_None);
  if (is_on && !original.allocate) original = for_objects;
  if (is_on && memcmp(&original, &for_objects, sizeof original) == 0) {
    use_allocator(
        (PyAllocator){original.context, allocate, allocate_zeroed, resize, original.release});
  } else if (!is_on && for_objects.allocate == allocate) {
    use_allocator(original);
  }
  return new_reference(Py_None);
}
