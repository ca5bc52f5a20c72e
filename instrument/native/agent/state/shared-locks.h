// What is known of multiprocessing's locks from when they were made. A fork keeps this, unlike all
// else, since it has the same locks.
#pragma once
#include "naming/texts.h"

typedef struct {
  /** The object that the program knows, around the C one. */
  const void *wrapper;
  uint32_t capacity;
  /** The same in every process that has the lock. */
  char key[48];
} SharedLock;

void remember_shared_lock(PyObject *semlock, PyObject *wrapper, uint32_t capacity);
/** NULL for one that was made before the recording. */
const SharedLock *find_shared_lock(const PyObject *semlock);

/** A name for a `multiprocessing.SimpleQueue` that is the same at both of its ends; 0 if unknown.
 */
Id name_of_shared_queue(PyObject *queue);

/** Tells apart the answers on such a queue, by the job's number and the part's. */
static inline uint32_t answer_number(double job, double part) {
  return (uint64_t)job ^ (part > 0 ? (uint64_t)part << 16 | (uint64_t)part >> 16 : 0);
}
