// What the addon needs of the operating system: system-linux.c, or else system-windows.c.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Maps `bytes` of memory, of which the first `ring_bytes` are the file's. Returns NULL if it cannot.
char *map_ring(int descriptor, size_t ring_bytes, size_t bytes);
// Where the system can, frees the file while its addresses stay valid.
void let_go_of_file(void *memory, size_t ring_bytes);
void unmap_ring(void *memory, size_t bytes);

// Starts a thread of libuv's that gets none of the program's signals.
bool start_quiet_thread(void *thread, void (*run)(void *), void *argument);
uint32_t own_thread_id(void);
// In nanoseconds.
double own_cpu_time(void);

// For another thread to read this one's CPU time with.
intptr_t own_cpu_clock(void);
// In nanoseconds. Where that is too coarse to tell a step's, it is the time that has passed.
double read_cpu_clock(intptr_t clock);
