// The Node agent's addon. instrument/node/ring/native.ts describes its functions.
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/syscall.h>
#endif

#include "watch.h"

// Every kind of collection that stops the thread: scavenge, minor, major and incremental.
#define GC_TYPES 15
#define MAJOR_GC 4

_Thread_local Watch *current_watch;

static Value number(Env env, double value) {
  Value result = NULL;
  napi_create_double(env, value, &result);
  return result;
}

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
  mmap((void *)watch->header, watch->ring_bytes, PROT_READ | PROT_WRITE,
       MAP_PRIVATE | MAP_ANON | MAP_FIXED, -1, 0);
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
  munmap(memory, (size_t)bytes);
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
  int access = PROT_READ | PROT_WRITE;
  char *memory = mmap(NULL, bytes, access, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (memory == MAP_FAILED) return NULL;
  Watch *watch = calloc(1, sizeof *watch);
  if (!watch || mmap(memory, ring_bytes, access, MAP_SHARED | MAP_FIXED, descriptor, 0) != memory ||
      napi_create_external_arraybuffer(env, memory, bytes, unmap, (void *)bytes, &buffer)) {
    munmap(memory, bytes);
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
  napi_get_value_string_utf8(env, arguments[3], watch->agent_file, sizeof watch->agent_file, NULL);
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
  Value name;
  Watch *watch = current_watch;
  napi_get_cb_info(env, call, &count, &name, NULL, NULL);
  if (!watch || watch->loop) return NULL;
  napi_get_value_string_utf8(env, name, watch->first_name, sizeof watch->first_name, NULL);
  watch_phases(watch);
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

static Value address_of(Env env, CallInfo call) {
  size_t count = 1;
  Value array;
  void *data = NULL;
  napi_get_cb_info(env, call, &count, &array, NULL, NULL);
  napi_get_typedarray_info(env, array, NULL, NULL, &data, NULL, NULL);
  return number(env, (double)(uintptr_t)data);
}

static Value locate(Env env, CallInfo call) {
  size_t count = 2;
  Value arguments[2];
  int32_t *position;
  napi_get_cb_info(env, call, &count, arguments, NULL, NULL);
  if (!current_watch || !current_watch->isolate ||
      napi_get_typedarray_info(env, arguments[1], NULL, NULL, (void **)&position, NULL, NULL)) {
    return NULL;
  }
  position[0] = v8.function_line(arguments[0]) + 1;
  position[1] = v8.function_column(arguments[0]) + 1;
  if (position[0] == 0) return NULL;
  // The script's name comes first, or up to V8 11 after the isolate.
  Origin origin = v8.function_origin(arguments[0]);
  return origin.fields[origin.fields[0] == current_watch->isolate];
}

static Value queue_microtask(Env env, CallInfo call) {
  size_t count = 1;
  Value callback, is_queued = NULL;
  Watch *watch = current_watch;
  napi_get_cb_info(env, call, &count, &callback, NULL, NULL);
  if (watch && watch->isolate) v8.enqueue_microtask(watch->isolate, callback);
  napi_get_boolean(env, watch && watch->isolate, &is_queued);
  return is_queued;
}

static Value unfinished_at(Env env, CallInfo call) {
  (void)call;
  return number(env, current_watch ? last_found_unfinished(current_watch) : uv_hrtime());
}

// Fingerprints are good only until the next major collection, so those must be watched.
static Value calibrate(Env env, CallInfo call) {
  (void)call;
  return number(env, current_watch && current_watch->isolate && find_interpreter(current_watch));
}

static Value recognise(Env env, CallInfo call) {
  (void)call;
  Value slot = NULL;
  napi_create_int32(env, current_watch ? recognise_stack(current_watch) : ~0, &slot);
  return slot;
}

static Value silence(Env env, CallInfo call) {
  size_t count = 1;
  Value argument;
  uint32_t descriptor = -1;
  napi_get_cb_info(env, call, &count, &argument, NULL, NULL);
  napi_get_value_uint32(env, argument, &descriptor);
  return number(env, socket_silence(descriptor));
}

static Value requests(Env env, CallInfo call) {
  (void)call;
  return number(env, active_requests(env));
}

static Value cpu_time(Env env, CallInfo call) {
  (void)call;
  struct timespec used;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return number(env, used.tv_sec * 1e9 + used.tv_nsec);
}

static Value thread_id(Env env, CallInfo call) {
  (void)call;
#ifdef __linux__
  return number(env, syscall(SYS_gettid));
#else
  uint64_t id;
  pthread_threadid_np(NULL, &id);
  return number(env, (uint32_t)id);
#endif
}

__attribute__((visibility("default"))) Value napi_register_module_v1(Env env, Value exports) {
  const struct {
    const char *name;
    Method method;
  } methods[] = {
      {"reserve", reserve},     {"open", open_ring},
      {"watch", watch_steps},   {"watchLoop", watch_loop},
      {"repeat", repeat_every}, {"queueMicrotask", queue_microtask},
      {"close", close_ring},    {"addressOf", address_of},
      {"locate", locate},       {"cpuTime", cpu_time},
      {"threadId", thread_id},  {"unfinishedAt", unfinished_at},
      {"silenceOf", silence},   {"findInterpreter", calibrate},
      {"activeRequests", requests}, {"recogniseStack", recognise},
  };
  for (size_t index = 0; index < sizeof methods / sizeof *methods; index++) {
    Value function;
    const char *name = methods[index].name;
    napi_create_function(env, name, SIZE_MAX, methods[index].method, NULL, &function);
    napi_set_named_property(env, exports, name, function);
  }
  return exports;
}
