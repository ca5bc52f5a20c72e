// Finds Node's and V8's functions on Windows. An import table would tie the addon to a program
// that is called node.exe, so each is looked up in whatever program has loaded it.
#ifdef _WIN32
#include <windows.h>

#include "host.h"

static void *find(const char *name) { return (void *)GetProcAddress(GetModuleHandleW(NULL), name); }

// The build lists the functions of host.h in HOST_FUNCTIONS. Each becomes a jump through a pointer.
#define X(name)          \
  void *name##_address;  \
  __asm__(".text\n.globl " #name "\n" #name ": jmp *" #name "_address(%rip)");
HOST_FUNCTIONS
#undef X

BOOL WINAPI DllMain(HINSTANCE self, DWORD reason, void *unused) {
  (void)unused;
  if (reason != DLL_PROCESS_ATTACH) return TRUE;
#define X(name) \
  if (!(name##_address = find(#name))) return FALSE;
  HOST_FUNCTIONS
  // A worker that ends unloads its addons, and V8 may still call this one back.
  DWORD for_good = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
  return GetModuleHandleExW(for_good, (LPCWSTR)self, &self);
}

// Microsoft's C++ returns an object through a pointer, which follows `this`.
static struct {
  void (*current_stack)(Value *, Isolate, int, int);
  void (*frame_at)(Value, Value *, Isolate, uint32_t);
  void (*location)(Value, Location *);
  void (*function_name)(Value, Value *);
  void (*script_name)(Value, Value *);
  void (*source_map_url)(Value, Value *);
  void (*function_origin)(Value, Origin *);
} raw;

static Value current_stack(Isolate isolate, int limit, int options) {
  Value result;
  raw.current_stack(&result, isolate, limit, options);
  return result;
}

static Value frame_at(Value stack, Isolate isolate, uint32_t index) {
  Value result;
  raw.frame_at(stack, &result, isolate, index);
  return result;
}

#define GETTER(Result, name)       \
  static Result name(Value self) { \
    Result result;                 \
    raw.name(self, &result);       \
    return result;                 \
  }
GETTER(Location, location)
GETTER(Value, function_name)
GETTER(Value, script_name)
GETTER(Value, source_map_url)
GETTER(Origin, function_origin)

#define FIND(field, name) (*(void **)&v8.field = find(name))
#define ADAPT(field, name) (v8.field = field, *(void **)&raw.field = find(name))
#define GIVES_STRING "@StackFrame@v8@@QEBA?AV?$Local@VString@v8@@@2@XZ"
#define GC_CALLBACK "Callback@Isolate@v8@@QEAAXP6AXPEAV12@W4GCType@2@W4GCCallbackFlags@2@@Z"

bool find_v8(void) {
  return FIND(current_isolate, "?GetCurrent@Isolate@v8@@SAPEAV12@XZ") &&
         FIND(request_interrupt, "?RequestInterrupt@Isolate@v8@@QEAAXP6AXPEAV12@PEAX@Z1@Z") &&
         FIND(enqueue_microtask,
              "?EnqueueMicrotask@Isolate@v8@@QEAAXV?$Local@VFunction@v8@@@2@@Z") &&
         ADAPT(current_stack,
               "?CurrentStackTrace@StackTrace@v8@@SA?AV?$Local@VStackTrace@v8@@@2@"
               "PEAVIsolate@2@HW4StackTraceOptions@12@@Z") &&
         FIND(frame_count, "?GetFrameCount@StackTrace@v8@@QEBAHXZ") &&
         ADAPT(frame_at,
               "?GetFrame@StackTrace@v8@@QEBA?AV?$Local@VStackFrame@v8@@@2@PEAVIsolate@2@I@Z") &&
         ADAPT(location, "?GetLocation@StackFrame@v8@@QEBA?AVLocation@2@XZ") &&
         ADAPT(function_name, "?GetFunctionName" GIVES_STRING) &&
         ADAPT(script_name, "?GetScriptNameOrSourceURL" GIVES_STRING) &&
         ADAPT(source_map_url, "?GetScriptSourceMappingURL" GIVES_STRING) &&
         ADAPT(function_origin, "?GetScriptOrigin@Function@v8@@QEBA?AVScriptOrigin@2@XZ") &&
         FIND(function_line, "?GetScriptLineNumber@Function@v8@@QEBAHXZ") &&
         FIND(function_column, "?GetScriptColumnNumber@Function@v8@@QEBAHXZ") &&
         FIND(add_gc_prologue, "?AddGCPrologue" GC_CALLBACK "1@Z") &&
         FIND(add_gc_epilogue, "?AddGCEpilogue" GC_CALLBACK "1@Z") &&
         FIND(remove_gc_prologue, "?RemoveGCPrologue" GC_CALLBACK "@Z") &&
         FIND(remove_gc_epilogue, "?RemoveGCEpilogue" GC_CALLBACK "@Z");
}
#endif
