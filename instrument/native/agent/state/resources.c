#include "state/resources.h"

#include "base/id-cache.h"
#include "interpreter/objects.h"
#include "naming/names.h"
#include "state/deferred-holds.h"

enum { SET_BITS = 13, WAYS = 8, RECENT = 64 };

// The addresses are apart from the entries so that a look-up reads one cache line.
static const void *addresses[1 << SET_BITS][WAYS] PAGE_ALIGNED;
static Resource entries[1 << SET_BITS][WAYS] PAGE_ALIGNED;
static uint32_t uses HOT_DATA;

static size_t set_of(const void *object) {
  return (uintptr_t)object * 0x9e3779b97f4a7c15 >> (64 - SET_BITS);
}

/** Where some were found last. Each may since have been given to another object. */
static Resource *recent[RECENT] HOT_DATA;

static WARM Resource *search_for(const void *object, size_t set) {
  for (int way = 0; way < WAYS; way++) {
    if (addresses[set][way] != object) continue;
    entries[set][way].last_used = ++uses;
    return recent[set % RECENT] = &entries[set][way];
  }
  return NULL;
}

inline Resource *find_resource(const void *object) {
  if (!object) return NULL;
  size_t set = set_of(object);
  Resource *resource = recent[set % RECENT];
  if (!resource || resource->object != object) return search_for(object, set);
  resource->last_used = uses;
  return resource;
}

/** Ranks entries for eviction: empty ones first, then idle, then unrecorded, then the oldest. */
static uint64_t staleness(const Resource *resource) {
  bool idle = !resource->holder && !resource->waiters;
  return (uint64_t)!resource->object << 34 | (uint64_t)idle << 33 | (uint64_t)!resource->id << 32 |
         (uses - resource->last_used);
}

static Resource *evict_for(const void *object) {
  size_t set = set_of(object);
  int stalest = 0;
  for (int way = 1; way < WAYS && addresses[set][stalest]; way++) {
    if (staleness(&entries[set][way]) > staleness(&entries[set][stalest])) stalest = way;
  }
  addresses[set][stalest] = object;
  return &entries[set][stalest];
}

Resource *renew_resource(const void *object, int kind) {
  Resource *resource = find_resource(object) ?: evict_for(object);
  // A lock may be thrown away while it is held.
  if (resource->object == object && resource->holder) {
    if (gil_holder) reveal_holds(gil_holder);
    EMIT(EVENT_RELEASE | INFERRED, .words = {resource->holder, resource->id});
  }
  if (resource->object == object && resource->visibility != HIDDEN) recycle_resource(resource->id);
  uses++;
  *resource = (Resource){.object = object, .kind = kind, .serial = uses, .last_used = uses};
  if (kind == RESOURCE_KIND_LOCK || kind == RESOURCE_KIND_REENTRANT_LOCK) resource->capacity = 1;
  return resource;
}

Resource *resource_for(const void *object, int kind) {
  Resource *resource = find_resource(object);
  return resource && resource->kind == kind ? resource : renew_resource(object, kind);
}

static void remember_to_name(Thread *thread, const void *object, Frame *maker) {
  struct Recorded *state = &thread->now;
  if (state->unnamed_count == MAX_UNNAMED) state->unnamed_count = 0;
  if (state->unnamed_count && state->unnamed[state->unnamed_count - 1].object == object) return;
  state->unnamed[state->unnamed_count++] = (Unnamed){object, code_of(maker), maker};
}

void note_made_by_caller(Thread *thread, const void *object, int kind) {
  Frame *frame = frame_of(thread);
  while (frame && origin_of(code_of(frame)) == STANDARD_CODE) frame = caller_of(frame);
  renew_resource(object, kind)->made_at = stack_from(frame, thread->now.step.base);
  if (frame && origin_of(code_of(frame)) == USER_CODE) remember_to_name(thread, object, frame);
}

void name_new_resources(Thread *thread) {
  while (thread->now.unnamed_count > 0) {
    Unnamed made = thread->now.unnamed[--thread->now.unnamed_count];
    Resource *resource = find_resource(made.object);
    if (!resource || resource->id) continue;
    Frame *frame = frame_of(thread);
    bool is_running = is_inside(frame, made.maker) && code_of(made.maker) == made.code;
    resource->name = name_of(made.object, resource->made_at, frame, is_running ? made.maker : NULL);
  }
}

Entrance outermost_builder(Entrance outer, Frame *frame) {
  if (role_of(frame).action != BUILDS) return outer;
  PyObject *part = outer.frame ? variable(outer.frame, words.self) : NULL;
  if (find_resource(part)) renew_resource(part, outer.role.kind);
  return (Entrance){role_of(frame), frame};
}

Resource *note_made(Thread *thread, const void *object, int kind) {
  Frame *frame = frame_of(thread);
  Action action = role_of(frame).action;
  Entrance outer = {0};
  for (; role_of(frame).action == BUILDS; frame = caller_of(frame)) {
    outer = outermost_builder(outer, frame);
  }
  bool is_inner = action == PARKS || action == HIDES || action == IMPORTS;
  Id made_at = is_inner ? 0 : stack_from(frame, thread->now.step.base);
  PyObject *owner = outer.frame ? variable(outer.frame, words.self) : NULL;
  if (owner && owner != object) renew_resource(owner, outer.role.kind)->made_at = made_at;

  bool is_future = owner && outer.role.kind == RESOURCE_KIND_FUTURE;
  if (!is_inner && !is_future && frame && origin_of(code_of(frame)) == USER_CODE) {
    remember_to_name(thread, owner ?: object, frame);
  }

  Resource *resource = renew_resource(object, kind);
  resource->made_at = made_at;
  if (owner && outer.role.kind == RESOURCE_KIND_CONDITION) {
    resource->owner = owner;
  } else if (is_inner || (owner && owner != object)) {
    resource->visibility = HIDDEN;
  }
  return resource;
}

static Id find_name(Resource *resource, Frame *frame) {
  if (resource->kind == RESOURCE_KIND_FUTURE) return 0;
  Thread *thread = observed_thread();
  if (thread) name_new_resources(thread);
  const Resource *named = find_resource(resource->owner) ?: resource;
  if (resource->name || named->name) return resource->name ?: named->name;
  return name_of(resource->owner ?: resource->object, resource->made_at, frame, NULL);
}

Id resource_id(Resource *resource, Frame *frame) {
  if (resource->id) return resource->id;
  Id name = find_name(resource, frame);
  Id stack = resource->made_at || name ? resource->made_at : stack_from(frame, NULL);
  return resource->id = DEFINE(EVENT_RESOURCE, .detail = resource->kind, .words = {0, name, stack},
                               .more = {resource->capacity, resource->key});
}

Resource *resource_at(Entrance entrance) {
  PyObject *self = has_resource(entrance.role) ? variable(entrance.frame, words.self) : NULL;
  if (!self) return NULL;
  if (entrance.role.kind != RESOURCE_KIND_CONDITION) return resource_for(self, entrance.role.kind);
  // A condition made around a lock of the user's is not seen being made. Its lock tells it from an
  // earlier condition at the same address.
  Resource *lock = find_resource(field(self, words._lock));
  Resource *condition = resource_for(self, RESOURCE_KIND_CONDITION);
  if (!lock || condition->lock_serial == lock->serial) return condition;
  Resource maker = *lock;
  if (condition->lock_serial) condition = renew_resource(self, RESOURCE_KIND_CONDITION);
  condition->made_at = maker.made_at;
  condition->lock_serial = maker.serial;
  return condition;
}

Id runtime_resource(int kind, const char *name) {
  Id text = text_id(name);
  uint64_t hash = mix(mix(HASH_OTHER, kind), text);
  return cached_id(hash)
             ?: cache_id(hash, DEFINE(EVENT_RESOURCE, .detail = kind, .words = {0, text}));
}

void forget_resources(void) {
  release_pages(addresses, sizeof addresses);
  release_pages(entries, sizeof entries);
}
