#include "base/ring.h"

#include <sched.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

_Static_assert(sizeof(Event) == RECORD_BYTES, "an event is one record");

_Atomic bool recording HOT_DATA;
uint32_t recording_number HOT_DATA;

enum { TEXTS, FRAMES, STACKS, ACTORS, RESOURCES, ID_SPACES };

static _Atomic bool locked HOT_DATA;
/** Set while the sampler writes to the ring without the lock. It must stay mapped meanwhile. */
static _Atomic bool is_being_touched;
static struct Ring {
  _Atomic uint32_t *header;
  Event *records;
  size_t bytes, touched;
  uint32_t capacity, head, tail;
  Id last_id[ID_SPACES];
  QuickClock clock;
  double last_time;
  /** The events dropped since `gap_start`, while there is a gap. */
  uint32_t gap_count;
  double gap_start;
} ring HOT_DATA;

static struct Recycled {
  Id ids[2 * RECYCLING_DELAY];
  uint32_t added, taken;
} recycled[ID_SPACES - ACTORS];

static COLD void wait_for_ring(void) {
  enum { SPINS = 1000, YIELDS = 10 };
  for (int tries = 0; locked || atomic_exchange(&locked, true); tries++) {
    // Its holder has been descheduled, and may have a lower priority than this thread.
    if (tries > SPINS + YIELDS) {
      nanosleep(&(struct timespec){0, 1000}, NULL);
    } else if (tries > SPINS) {
      sched_yield();
    }
  }
}

// It is held for nanoseconds, by the holder of the GIL nearly always, and costs half a mutex.
static void lock_ring(void) {
  if (atomic_exchange_explicit(&locked, true, memory_order_acquire)) wait_for_ring();
}

static void unlock_ring(void) { atomic_store_explicit(&locked, false, memory_order_release); }

bool ring_open(int descriptor, size_t bytes) {
  char *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  if (memory == MAP_FAILED) return false;
  lock_ring();
  ring = (struct Ring){.header = (void *)memory,
                       .records = (void *)(memory + RING_HEADER_BYTES),
                       .bytes = bytes,
                       .capacity = (bytes - RING_HEADER_BYTES) / RECORD_BYTES,
                       .last_time = now()};
  for (int at = 0; at < ID_SPACES - ACTORS; at++) recycled[at].added = recycled[at].taken = 0;
  unlock_ring();
  return true;
}

void ring_close(void) {
  lock_ring();
  if (ring.header) {
    ring.header[RING_HEADER_CLOSED] = 1;
    while (is_being_touched) nanosleep(&(struct timespec){0, 10 * MICROSECOND}, NULL);
    munmap(ring.header, ring.bytes);
    ring.header = NULL;
  }
  unlock_ring();
}

void ring_abandon(void) {
  is_being_touched = false;
  unlock_ring();
  if (ring.header) munmap(ring.header, ring.bytes);
  ring.header = NULL;
}

uint32_t ring_header(int word) {
  lock_ring();
  uint32_t value = ring.header ? ring.header[word] : 0;
  unlock_ring();
  return value;
}

static bool has_room(uint32_t records) {
  ring.tail = ring.header[RING_HEADER_TAIL];
  return ring.capacity - (ring.head - ring.tail) >= records;
}

static Event *next_record(void) {
  // The next lock would otherwise have to wait for this store's cache miss.
  __builtin_prefetch(&ring.records[(ring.head + 16) & (ring.capacity - 1)], 1);
  return &ring.records[ring.head++ & (ring.capacity - 1)];
}

void ring_touch_ahead(void) {
  enum { POPULATE_WRITE = 23, STRIDE = 1 << 20, PAGE = 4096 };
  lock_ring();
  size_t written = (size_t)ring.head * RECORD_BYTES, left = ring.bytes - ring.touched;
  bool is_due = ring.header && left && written >= STRIDE / 16 && written + STRIDE >= ring.touched;
  size_t bytes = !is_due ? 0 : left < STRIDE ? left : STRIDE;
  char *start = (char *)ring.header + ring.touched;
  ring.touched += bytes;
  is_being_touched = is_due;
  unlock_ring();
  if (is_due && madvise(start, bytes, POPULATE_WRITE) == 0) {
    // A hypervisor has faults of its own, which only a real write takes. This one changes nothing.
    for (size_t at = 0; at < bytes; at += PAGE) __atomic_fetch_or(start + at, 0, __ATOMIC_RELAXED);
  }
  is_being_touched = false;
}

static void publish(void) {
  atomic_store_explicit(&ring.header[RING_HEADER_HEAD], ring.head, memory_order_release);
}

/** Later events make no sense without these, so the last eighth of the ring is kept for them. */
static bool is_vital(unsigned kind) {
  return kind <= EVENT_SERVE || (kind >= EVENT_WARNING && kind <= EVENT_FINISH);
}

/** The time for an event that was given this one, which may be zero or `SAME_INSTANT`. */
static inline double stamp(double given) {
  double time = given == 0 ? quick_now(&ring.clock) : given;
  if (time > ring.last_time) ring.last_time = time;
  // Clocks differ by a hair, which must not change the order of events.
  return given <= 0 || ring.last_time - given < MICROSECOND ? ring.last_time : given;
}

/** Returns whether there is room for an event. If not, it counts as dropped. */
static __attribute__((noinline)) bool admit(unsigned kind, uint32_t records) {
  if (!ring.header) return false;
  // A gap lasts until half the ring is free, so that overload makes a few long gaps.
  if (ring.gap_count && has_room(kind == EVENT_FINISH ? 2 : ring.capacity / 2)) {
    *next_record() = (Event){.time = ring.last_time,
                             .kind = EVENT_GAP,
                             .words = {ring.gap_count},
                             .value = ring.gap_start};
    ring.gap_count = 0;
  }
  bool fits = is_vital(kind & ~INFERRED) ? has_room(records)
                                         : !ring.gap_count && has_room(records + ring.capacity / 8);
  if (fits) return true;
  if (ring.gap_count++ == 0) ring.gap_start = ring.last_time;
  ring.header[RING_HEADER_DROPPED]++;
  return false;
}

static bool has_ample_room(void) {
  return ring.header && !ring.gap_count && ring.head - ring.tail < ring.capacity / 2;
}

WARM double ring_append(double time, unsigned kind, unsigned detail, uint32_t first,
                        uint32_t second, uint32_t third, double value) {
  lock_ring();
  time = stamp(time);
  if (has_ample_room() || admit(kind, 1)) {
    *next_record() = (Event){time, kind, detail, {first, second, third}, .value = value};
    publish();
  }
  unlock_ring();
  return time;
}

static int id_space(unsigned kind) {
  if (kind == EVENT_FRAME) return FRAMES;
  if (kind == EVENT_STACK) return STACKS;
  return kind == EVENT_RESOURCE ? RESOURCES : ACTORS;
}

static void recycle(int space, Id id) {
  struct Recycled *queue = &recycled[space - ACTORS];
  if (!id) return;
  lock_ring();
  if (queue->added - queue->taken == 2 * RECYCLING_DELAY) queue->taken++;
  queue->ids[queue->added++ % (2 * RECYCLING_DELAY)] = id;
  unlock_ring();
}

void recycle_actor(Id id) { recycle(ACTORS, id); }

void recycle_resource(Id id) { recycle(RESOURCES, id); }

uint32_t actors_recycled(void) { return recycled[0].added; }

static Id next_id(int space) {
  struct Recycled *queue = space >= ACTORS ? &recycled[space - ACTORS] : NULL;
  if (!queue || queue->added - queue->taken <= RECYCLING_DELAY) return ++ring.last_id[space];
  return queue->ids[queue->taken++ % (2 * RECYCLING_DELAY)];
}

Id ring_define(Event *event) {
  lock_ring();
  event->time = stamp(event->time);
  if (admit(event->kind, 1)) {
    event->words[0] = next_id(id_space(event->kind));
    *next_record() = *event;
    publish();
  }
  unlock_ring();
  return event->words[0];
}

COLD Id ring_define_text(const char *bytes, uint32_t length) {
  lock_ring();
  Event event = {.time = ring.last_time, .kind = EVENT_TEXT, .words = {0, length}};
  if (admit(EVENT_TEXT, 1 + (length + RECORD_BYTES - 1) / RECORD_BYTES)) {
    event.words[0] = ++ring.last_id[TEXTS];
    *next_record() = event;
    for (uint32_t at = 0; at < length; at += RECORD_BYTES) {
      memcpy(next_record(), bytes + at, length - at < RECORD_BYTES ? length - at : RECORD_BYTES);
    }
    publish();
  }
  unlock_ring();
  return event.words[0];
}
