// What is known about each of asyncio's tasks, on any loop.
#pragma once
#include "state/threads.h"

/** See task-io.h. */
typedef struct {
  /** The channel that it last wrote to or tried to read, until an answer wakes it. */
  ChannelLink asked;
  /** Whether its wait is of a kind that libraries use for I/O, and whether a peer is on record. */
  bool may_be_io, has_peer;
  pid_t child;
  /** The stream that it last waited on, which saves looking up its channel again. */
  const void *stream;
  ChannelLink stream_channel;
} TaskIo;

typedef struct {
  Id id;
  /** Its coroutine, and the function of the user's that it goes by instead, if any. */
  Function function;
  Id handler;
  bool has_own_name;
  bool has_stepped, in_step, woken;
  /** The wait event that describes what it awaits; of kind 0 if none does. */
  uint8_t wait_kind;
  /** Whether it waits for an event, condition or queue; and whether it waits for a semaphore. */
  bool signalled, may_be_handed;
  /** Set when its waker took a semaphore on its behalf. */
  bool handed_over;
  Id awaited, suspended_at;
  bool has_timeout, timed_out;
  /** See folded-tasks.h. It is zero unless the task's latest wait has no record. */
  double unrecorded_since;
  bool is_listed;
  TaskIo io;
} Task;

Task *find_task(PyObject *task);
/** Defines a task that was not seen being made. */
Task *adopt_task(PyObject *task);
/** `thread` is creating it, or is NULL for a task that was there before the recording. */
Task *add_task(Thread *thread, PyObject *task, PyObject *coroutine, Id name);
/** The id of a task's name; 0 for no name, and for those like `Task-7`, which tell nothing. */
Id own_name(PyObject *given);
void forget_task(PyObject *task);
void forget_tasks(void);
