#ifdef _WIN32
#include <windows.h>

#include "host.h"
#include "system.h"

// The pulse is in the file too, which the mapping makes longer.
char *map_ring(int descriptor, size_t ring_bytes, size_t bytes) {
  (void)ring_bytes;
  HANDLE file = uv_get_osfhandle(descriptor);
  HANDLE mapping = CreateFileMappingW(file, NULL, PAGE_READWRITE, bytes >> 32, bytes, NULL);
  if (!mapping) return NULL;
  char *memory = MapViewOfFile(mapping, FILE_MAP_WRITE, 0, 0, bytes);
  CloseHandle(mapping);
  return memory;
}

// Another thread could take the addresses between an unmapping and a new allocation. So the file
// stays mapped until JavaScript's buffer is collected.
void let_go_of_file(void *memory, size_t ring_bytes) { (void)memory, (void)ring_bytes; }

void unmap_ring(void *memory, size_t bytes) {
  (void)bytes;
  UnmapViewOfFile(memory);
}

bool start_quiet_thread(void *thread, void (*run)(void *), void *argument) {
  return uv_thread_create(thread, run, argument) == 0;
}

uint32_t own_thread_id(void) { return GetCurrentThreadId(); }

static double nanoseconds(FILETIME time) {
  return ((uint64_t)time.dwHighDateTime << 32 | time.dwLowDateTime) * 100.0;
}

double own_cpu_time(void) {
  FILETIME created, exited, kernel, user;
  if (!GetThreadTimes(GetCurrentThread(), &created, &exited, &kernel, &user)) return 0;
  return nanoseconds(kernel) + nanoseconds(user);
}

// Windows counts CPU time in ticks of 16 ms.
intptr_t own_cpu_clock(void) { return 0; }

double read_cpu_clock(intptr_t clock) {
  (void)clock;
  return uv_hrtime();
}
#endif
