#define _GNU_SOURCE
#include "host.h"

V8 v8;

// Windows has other names, and host-windows.c.
#ifndef _WIN32
#include <dlfcn.h>

#define FIND(field, name) (*(void **)&v8.field = dlsym(RTLD_DEFAULT, name))
#define GC_CALLBACK "CallbackEPFvPS0_NS_6GCTypeENS_15GCCallbackFlagsEE"

bool find_v8(void) {
  return FIND(current_isolate, "_ZN2v87Isolate10GetCurrentEv") &&
         FIND(request_interrupt, "_ZN2v87Isolate16RequestInterruptEPFvPS0_PvES2_") &&
         FIND(enqueue_microtask, "_ZN2v87Isolate16EnqueueMicrotaskENS_5LocalINS_8FunctionEEE") &&
         FIND(current_stack,
              "_ZN2v810StackTrace17CurrentStackTraceEPNS_7IsolateEiNS0_17StackTraceOptionsE") &&
         FIND(frame_count, "_ZNK2v810StackTrace13GetFrameCountEv") &&
         FIND(frame_at, "_ZNK2v810StackTrace8GetFrameEPNS_7IsolateEj") &&
         FIND(location, "_ZNK2v810StackFrame11GetLocationEv") &&
         FIND(function_name, "_ZNK2v810StackFrame15GetFunctionNameEv") &&
         FIND(script_name, "_ZNK2v810StackFrame24GetScriptNameOrSourceURLEv") &&
         FIND(source_map_url, "_ZNK2v810StackFrame25GetScriptSourceMappingURLEv") &&
         FIND(function_origin, "_ZNK2v88Function15GetScriptOriginEv") &&
         FIND(function_line, "_ZNK2v88Function19GetScriptLineNumberEv") &&
         FIND(function_column, "_ZNK2v88Function21GetScriptColumnNumberEv") &&
         FIND(add_gc_prologue, "_ZN2v87Isolate21AddGCPrologue" GC_CALLBACK "S2_") &&
         FIND(add_gc_epilogue, "_ZN2v87Isolate21AddGCEpilogue" GC_CALLBACK "S2_") &&
         FIND(remove_gc_prologue, "_ZN2v87Isolate24RemoveGCPrologue" GC_CALLBACK) &&
         FIND(remove_gc_epilogue, "_ZN2v87Isolate24RemoveGCEpilogue" GC_CALLBACK);
}
#endif
