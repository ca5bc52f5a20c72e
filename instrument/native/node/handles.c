// The addon's handles on the thread's event loop. None of them keeps the loop alive.
#include <stdlib.h>

#include "watch.h"

#define MAX_HANDLES 4

struct Handles {
  void *all[MAX_HANDLES], *cleanup;
  int count, open;
  bool is_closing;
};

static void closed(void *handle) {
  Handles *handles = *(Handles **)handle;
  free(handle);
  if (--handles->open > 0) return;
  napi_remove_async_cleanup_hook(handles->cleanup);
  free(handles);
}

void close_handles(Handles *handles) {
  if (handles->is_closing) return;
  handles->is_closing = true;
  if (current_watch && current_watch->handles == handles) current_watch->handles = NULL;
  for (int index = 0; index < handles->count; index++) uv_close(handles->all[index], closed);
}

// A worker's loop must have no handles left when it is closed, and Node waits for this hook.
static void clean_up(void *cleanup, void *handles) {
  (void)cleanup;
  close_handles(handles);
}

void *add_handle(Watch *watch, int type, int (*init)(void *loop, void *handle)) {
  void *loop, *handle = calloc(1, uv_handle_size(type));
  Handles *handles = watch->handles ? watch->handles : calloc(1, sizeof *handles);
  if (!handle || !handles || handles->count == MAX_HANDLES ||
      napi_get_uv_event_loop(watch->env, &loop) || init(loop, handle)) {
    free(handle);
    if (handles != watch->handles) free(handles);
    return NULL;
  }
  uv_unref(handle);
  // The first field of a handle is its owner's.
  *(Handles **)handle = handles;
  handles->all[handles->count++] = handle;
  handles->open++;
  if (!watch->handles) napi_add_async_cleanup_hook(watch->env, clean_up, handles, &handles->cleanup);
  watch->handles = handles;
  return handle;
}

static void call_repeated(void *timer) {
  (void)timer;
  Watch *watch = current_watch;
  void *scope;
  Value callback, global;
  if (!watch || !watch->repeated) return;
  // The callback may end the recording, and with it `watch`.
  Env env = watch->env;
  if (napi_open_handle_scope(env, &scope)) return;
  if (!napi_get_reference_value(env, watch->repeated, &callback) && !napi_get_global(env, &global)) {
    napi_make_callback(env, NULL, global, callback, 0, NULL, NULL);
  }
  napi_close_handle_scope(env, scope);
}

bool repeat(Watch *watch, Value callback, uint32_t milliseconds) {
  if (watch->repeated || napi_create_reference(watch->env, callback, 1, &watch->repeated)) {
    return false;
  }
  void *timer = add_handle(watch, UV_TIMER, uv_timer_init);
  return timer && !uv_timer_start(timer, call_repeated, milliseconds, milliseconds);
}
