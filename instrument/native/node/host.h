// What the addon uses of the Node executable that loads it. Declared here, so that one build needs
// no headers and serves every version of Node.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Node-API, whose binary interface is stable. A `Value` is also a `v8::Local`.
typedef void *Env, *Value, *CallInfo, *Isolate;
typedef Value (*Method)(Env, CallInfo);

int napi_add_env_cleanup_hook(Env, void (*)(void *), void *);
int napi_remove_env_cleanup_hook(Env, void (*)(void *), void *);
int napi_create_double(Env, double, Value *);
int napi_create_int32(Env, int32_t, Value *);
int napi_create_external_arraybuffer(Env, void *, size_t, void (*)(Env, void *, void *), void *,
                                     Value *);
int napi_create_function(Env, const char *, size_t, Method, void *, Value *);
int napi_get_boolean(Env, bool, Value *);
int napi_get_cb_info(Env, CallInfo, size_t *, Value *, Value *, void **);
int napi_get_typedarray_info(Env, Value, int *, size_t *, void **, Value *, size_t *);
int napi_get_value_bool(Env, Value, bool *);
int napi_get_value_string_utf8(Env, Value, char *, size_t, size_t *);
int napi_get_value_uint32(Env, Value, uint32_t *);
int napi_set_named_property(Env, Value, const char *, Value);
int napi_get_global(Env, Value *);
int napi_create_reference(Env, Value, uint32_t count, void **);
int napi_get_reference_value(Env, void *, Value *);
int napi_delete_reference(Env, void *);
int napi_open_handle_scope(Env, void **);
int napi_close_handle_scope(Env, void *);
int napi_make_callback(Env, void *context, Value self, Value function, size_t, Value *, Value *);
int napi_get_uv_event_loop(Env, void **);
int napi_add_async_cleanup_hook(Env, void (*)(void *, void *), void *, void **);
int napi_remove_async_cleanup_hook(void *);

// libuv, whose binary interface is stable too.
enum { UV_CHECK = 2, UV_PREPARE = 9, UV_TIMER = 13 };
uint64_t uv_hrtime(void);
uint64_t uv_metrics_idle_time(void *loop);
size_t uv_handle_size(int type);
int uv_prepare_init(void *loop, void *handle);
int uv_prepare_start(void *handle, void (*)(void *));
int uv_check_init(void *loop, void *handle);
int uv_check_start(void *handle, void (*)(void *));
int uv_timer_init(void *loop, void *handle);
int uv_timer_start(void *handle, void (*)(void *), uint64_t after_ms, uint64_t every_ms);
int uv_thread_create(void *thread, void (*run)(void *), void *argument);
int uv_thread_join(void *thread);
int uv_mutex_init(void *mutex);
void uv_mutex_lock(void *mutex);
void uv_mutex_unlock(void *mutex);
void uv_mutex_destroy(void *mutex);
int uv_cond_init(void *condition);
int uv_cond_timedwait(void *condition, void *mutex, uint64_t nanoseconds);
void uv_cond_signal(void *condition);
#ifdef _WIN32
void *uv_get_osfhandle(int descriptor);
#endif
void uv_unref(void *handle);
void uv_close(void *handle, void (*)(void *));

// Room for a mutex or a condition variable of any system.
typedef struct {
  void *room[16];
} Lock;

typedef struct {
  int line, column;  // from 0
} Location;
// The start of a `v8::ScriptOrigin`, and room for the rest.
typedef struct {
  void *fields[32];
} Origin;
typedef void (*GcCallback)(Isolate, int type, int flags);

// V8's public C++ interface. A mangled name spells out its signature, so a V8 in which one differs
// simply lacks the symbol, and the addon does without samples.
typedef struct {
  Isolate (*current_isolate)(void);
  void (*request_interrupt)(Isolate, void (*)(Isolate, void *), void *);
  void (*enqueue_microtask)(Isolate, Value function);
  Value (*current_stack)(Isolate, int limit, int options);
  int (*frame_count)(Value stack);
  Value (*frame_at)(Value stack, Isolate, uint32_t);
  Location (*location)(Value frame);
  Value (*function_name)(Value frame);
  Value (*script_name)(Value frame);
  Value (*source_map_url)(Value frame);
  Origin (*function_origin)(Value function);
  int (*function_line)(Value function);
  int (*function_column)(Value function);
  void (*add_gc_prologue)(Isolate, GcCallback, int types);
  void (*add_gc_epilogue)(Isolate, GcCallback, int types);
  void (*remove_gc_prologue)(Isolate, GcCallback);
  void (*remove_gc_epilogue)(Isolate, GcCallback);
} V8;

extern V8 v8;
bool find_v8(void);
