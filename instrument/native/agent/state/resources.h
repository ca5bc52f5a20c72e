// What is known about each lock, queue and the like, by its address. The table has a fixed size and
// keeps nothing alive: an entry is overwritten when another object is made at the same address.
#pragma once
#include "naming/roles.h"
#include "state/threads.h"

typedef enum { UNDECIDED, VISIBLE, HIDDEN } Visibility;

typedef struct {
  const void *object;
  /** The condition that a lock belongs to, whose name it goes by. */
  const void *owner;
  /** 0 until it is first in an event. For a hidden lock: what its waiters are said to wait for. */
  Id id;
  Id name, made_at, holder;
  /** For one that several processes share: a text that is the same in all of them. */
  Id key;
  /** The thread that is parked on a condition's private lock, or the job behind a future. */
  Id actor;
  uint32_t depth, waiters, capacity, serial, last_used;
  /** For a condition: the `serial` of its lock. */
  uint32_t lock_serial;
  uint8_t kind, visibility;
  /** Whether it was released or put to since a wait for it was adopted. */
  bool handed_over;
  /** For a plain lock: whether the last thing seen of it was a release. */
  bool is_free;
  /** For a queue, and for the lock inside it: see queues.h. */
  bool has_given, never_lends;
  uint8_t gifts;
} Resource;

Resource *find_resource(const void *object);
/** Finds or adds the entry of `object`. */
Resource *resource_for(const void *object, int kind);
/** A blank entry, for an object that was just made. */
Resource *renew_resource(const void *object, int kind);

/**
 * One step of a walk outwards through constructors, in which `outer` is the last one met. If `frame`
 * is another, `outer` only makes a part of its object. Whatever had that part's address is forgotten.
 */
Entrance outermost_builder(Entrance outer, Frame *frame);

/** Notes where `object` was made, and whether it is a part of a queue, event or the like. */
Resource *note_made(Thread *thread, const void *object, int kind);

/** The same for an object that the standard library makes in several calls, for their caller. */
void note_made_by_caller(Thread *thread, const void *object, int kind);

/**
 * Names what the thread has lately made. Call as it starts a thread or task: that is how resources
 * get shared, and the last moment at which the function that made them is sure to be running.
 */
void name_new_resources(Thread *thread);

/** Defines the resource on first use, under the name that it has in the frames from `frame` on. */
Id resource_id(Resource *resource, Frame *frame);
/** The entry of the object whose method the program called, such as the queue of a `get`. */
Resource *resource_at(Entrance entrance);

/** One resource per process that stands for a kind of wait inside the runtime. */
Id runtime_resource(int kind, const char *name);

void forget_resources(void);
