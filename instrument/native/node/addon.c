// The Node agent's addon. instrument/node/ring/native.ts describes its functions.
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdlib.h>

#include "watch.h"

// Every kind of collection that stops the thread: scavenge, minor, major and incremental.
#define GC_TYPES 15
#define MAJOR_GC 4

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

_Thread_local Watch *current_watch;

static void before_collection(Isolate isolate, int type, int flags) {
  (void)isolate, (void)type, (void)flags;
  if (current_watch) current_watch->collection_began_at = uv_hrtime();
}

// A collection can come in the middle of a record, so it waits in a list of its own.
static void after_collection(Isolate isolate, int type, int flags) {
  (void)isolate, (void)flags;
  Watch *watch = current_watch;
  if (watch && type == MAJOR_GC) watch->major_collections++;
  if (!watch || watch->collection_began_at == 0) return;
  double *entry = watch->collections + watch->words[WORD_COLLECTIONS] % COLLECTION_SLOTS * 3;
  entry[0] = watch->collection_began_at;
  entry[1] = uv_hrtime() - entry[0];
  entry[2] = type;
  watch->collection_began_at = 0;
  watch->words[WORD_COLLECTIONS]++;
  watch->words[WORD_ATTENTION] = 1;
}

// The buffer lives until it is collected, but the file and the memory can go now.
static void close_file(Watch *watch) {
  uint32_t is_asked_to_stop = watch->header[HEADER_STOP];
  watch->header[HEADER_CLOSED] = 1;
  let_go_of_file((void *)watch->header, watch->ring_bytes);
  watch->header[HEADER_STOP] = is_asked_to_stop;
}

// An interrupt for a thread that is stuck when the recording ends. It takes its hooks out later.
void leave_ring(Isolate isolate, void *unused) {
  (void)isolate, (void)unused;
  Watch *watch = current_watch;
  if (!watch || !watch->is_overdue) return;
  if (has_room(watch, 1)) {
    write_event(watch, uv_hrtime(), EVENT_FINISH | 1 << 8, (uint32_t[5]){0}, NULL);
  }
  close_file(watch);
}

// No more JavaScript runs in a thread whose loop is empty, or in a worker that is terminated.
static void write_last_events(Watch *watch) {
  // A termination may have cut a record short, which was then never published.
  watch->words[WORD_WRITING] = 0;
  if (!has_room(watch, 2)) return;
  if (watch->words[WORD_LONG_TASK]) {
    uint32_t thread[5] = {watch->words[WORD_THREAD]};
    write_event(watch, uv_hrtime(), EVENT_STEP_END | BETWEEN_DONE << 8, thread, NULL);
  }
  write_event(watch, uv_hrtime(), EVENT_FINISH, (uint32_t[5]){0}, NULL);
}

static void release(void *argument) {
  Watch *watch = argument;
  current_watch = NULL;
  if (watch->handles) close_handles(watch->handles);
  if (watch->repeated) napi_delete_reference(watch->env, watch->repeated);
  if (watch->isolate) {
    stop_watchdog(watch);
    v8.remove_gc_prologue(watch->isolate, before_collection);
    v8.remove_gc_epilogue(watch->isolate, after_collection);
  }
  if (!watch->header[HEADER_CLOSED]) write_last_events(watch);
  close_file(watch);
  free(watch);
}

static void close_watch(void) {
  napi_remove_env_cleanup_hook(current_watch->env, release, current_watch);
  release(current_watch);
}

static void unmap(Env env, void *memory, void *bytes) {
  (void)env;
  // A thread that is torn down may free its buffers before it runs its cleanup hooks.
  if (current_watch && current_watch->header == memory) close_watch();
  unmap_ring(memory, (size_t)bytes);
}

static Value reserve(Env env, CallInfo call) {
  size_t count = 2;
  Value arguments[2];
  uint32_t descriptor = -1, bytes = 0;
  napi_get_cb_info(env, call, &count, arguments, NULL, NULL);
  napi_get_value_uint32(env, arguments[0], &descriptor);
  napi_get_value_uint32(env, arguments[1], &bytes);
#ifdef __linux__
  return number(env, fallocate(descriptor, 0, 0, bytes) == 0);
#else
  return number(env, 0);
#endif
}

static Value open_ring(Env env, CallInfo call) {
  size_t count = 4;
  Value arguments[4], buffer = NULL;
  uint32_t descriptor, ring_bytes, pulse_offset;
  napi_get_cb_info(env, call, &count, arguments, NULL, NULL);
  if (current_watch || napi_get_value_uint32(env, arguments[0], &descriptor) ||
      napi_get_value_uint32(env, arguments[1], &ring_bytes) ||
      napi_get_value_uint32(env, arguments[2], &pulse_offset)) {
    return NULL;
  }

  size_t bytes = (size_t)pulse_offset + PULSE_BYTES;
  char *memory = map_ring(descriptor, ring_bytes, bytes);
  if (!memory) return NULL;
  Watch *watch = calloc(1, sizeof *watch);
  if (!watch ||
      napi_create_external_arraybuffer(env, memory, bytes, unmap, (void *)bytes, &buffer)) {
    unmap_ring(memory, bytes);
    free(watch);
    return NULL;
  }

  char *pulse = memory + pulse_offset;
  watch->env = env;
  watch->header = (uint32_t *)memory;
  watch->ring_bytes = ring_bytes;
  watch->words = (uint32_t *)pulse;
  watch->times = (double *)(pulse + TIMES_OFFSET);
  watch->collections = (double *)(pulse + COLLECTIONS_OFFSET);
  watch->notes = pulse + NOTES_OFFSET;
  napi_get_value_string_utf8(env, arguments[3], watch->agent_folder, sizeof watch->agent_folder,
                             NULL);
  napi_add_env_cleanup_hook(env, release, watch);
  current_watch = watch;
  return buffer;
}

static Value watch_steps(Env env, CallInfo call) {
  (void)call;
  Watch *watch = current_watch;
  if (!watch || watch->isolate || !find_v8()) return number(env, 0);
  watch->isolate = v8.current_isolate();
  if (!start_watchdog(watch)) {
    watch->isolate = NULL;
    return number(env, 0);
  }
  v8.add_gc_prologue(watch->isolate, before_collection, GC_TYPES);
  v8.add_gc_epilogue(watch->isolate, after_collection, GC_TYPES);
  return number(env, 1);
}

static Value watch_loop(Env env, CallInfo call) {
  size_t count = 1;
  Value argument;
  bool is_on = false;
  napi_get_cb_info(env, call, &count, &argument, NULL, NULL);
  napi_get_value_bool(env, argument, &is_on);
  if (current_watch) watch_phases(current_watch, is_on);
  return NULL;
}

static Value repeat_every(Env env, CallInfo call) {
  size_t count = 2;
  Value arguments[2];
  uint32_t milliseconds;
  napi_get_cb_info(env, call, &count, arguments, NULL, NULL);
  return number(env, current_watch && !napi_get_value_uint32(env, arguments[1], &milliseconds) &&
                         repeat(current_watch, arguments[0], milliseconds));
}

static Value close_ring(Env env, CallInfo call) {
  (void)env, (void)call;
  if (current_watch) close_watch();
  return NULL;
}

static const Export LIFECYCLE[] = {
    {"reserve", reserve},
    {"open", open_ring},
    {"watch", watch_steps},
    {"watchLoop", watch_loop},
    {"repeat", repeat_every},
    {"close", close_ring},
    {NULL, NULL},
};

static void add_exports(Env env, Value exports, const Export *next) {
  for (Value function; next->name; next++) {
    napi_create_function(env, next->name, SIZE_MAX, next->method, NULL, &function);
    napi_set_named_property(env, exports, next->name, function);
  }
}

EXPORTED Value napi_register_module_v1(Env env, Value exports) {
  add_exports(env, exports, LIFECYCLE);
  add_exports(env, exports, QUERIES);
  return exports;
}
