// The addon's functions that the agent calls while it records.
#include "watch.h"

Value number(Env env, double value) {
  Value result = NULL;
  napi_create_double(env, value, &result);
  return result;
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

static Value core_wait(Env env, CallInfo call) {
  (void)env, (void)call;
  if (current_watch) write_core_wait(current_watch);
  return NULL;
}

static Value cpu_time(Env env, CallInfo call) {
  (void)call;
  return number(env, own_cpu_time());
}

static Value thread_id(Env env, CallInfo call) {
  (void)call;
  return number(env, own_thread_id());
}

const Export QUERIES[] = {
    {"queueMicrotask", queue_microtask},
    {"addressOf", address_of},
    {"locate", locate},
    {"cpuTime", cpu_time},
    {"threadId", thread_id},
    {"unfinishedAt", unfinished_at},
    {"silenceOf", silence},
    {"findInterpreter", calibrate},
    {"activeRequests", requests},
    {"recogniseStack", recognise},
    {"writeCoreWait", core_wait},
    {NULL, NULL},
};
