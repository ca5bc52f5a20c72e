// Writes events into the ring that core/format/ring.ts describes. Any thread may call these.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/clock.h"
#include "base/format.h"

/** A string, frame, stack, actor or resource of the stream; 0 for none. */
typedef uint32_t Id;

#define NO_TIME (-1.0)

/** As an event's time: that of the event before it, which saves reading the clock. */
#define SAME_INSTANT (-2.0)

typedef struct {
  /** Zero means now. */
  double time;
  uint32_t kind : 8, detail : 24;
  uint32_t words[3];
  union {
    uint32_t more[2];
    double value;
  };
} Event;

/** Whether a recording is under way, and its number, which tells stale ids from current ones. */
extern _Atomic bool recording;
extern uint32_t recording_number;

/** Maps a ring file. Returns false, with errno set, if it cannot. */
bool ring_open(int descriptor, size_t bytes);
/** Tells the recorder that nothing more will come, and unmaps the file. */
void ring_close(void);
/** In a forked child: lets go of the parent's ring without touching it. */
void ring_abandon(void);
uint32_t ring_header(int word);
/** Takes the page faults of the first lap, so that the program does not. */
void ring_touch_ahead(void);

/** `ring_write`, with the event's fields in registers. */
double ring_append(double time, unsigned kind, unsigned detail, uint32_t first, uint32_t second,
                   uint32_t third, double value);

/**
 * Returns the time that the event was given. It is taken apart because the processor stalls when
 * it copies a record whole whose fields have just been stored one by one.
 */
static ALWAYS_INLINE double ring_write(const Event *event) {
  return ring_append(event->time, event->kind, event->detail, event->words[0], event->words[1],
                     event->words[2], event->value);
}
#define EMIT(event_kind, ...) ring_write(&(Event){.kind = (event_kind), __VA_ARGS__})

/** Writes a definition, with a new id as its first word. Returns it, or 0 if there was no room. */
Id ring_define(Event *event);
#define DEFINE(event_kind, ...) ring_define(&(Event){.kind = (event_kind), __VA_ARGS__})

Id ring_define_text(const char *bytes, uint32_t length);

/**
 * Lets an id be used again, so that a long recording needs no ever longer tables. That happens only
 * after `RECYCLING_DELAY` more were recycled, since an ended actor may still be named as a waker.
 */
void recycle_actor(Id id);
void recycle_resource(Id id);
enum { RECYCLING_DELAY = 4096 };
/** Counts the calls of `recycle_actor`, for those who keep an id for longer. */
uint32_t actors_recycled(void);
