#pragma once

#include <sys/types.h>

// Has a Python process run `script` on a new thread. It does not wait for the script.
void run_python(pid_t pid, const char *script);

// Gives the inspector that a Node process is about to open on `port` a free port instead.
void free_port(pid_t pid, int port);

// Joins the process's network namespace, or fails.
void enter_network(pid_t pid);

// Connects to a port in the process's network namespace, and joins it to the standard streams.
void relay(pid_t pid, const char *address, int port);

// Writes a running thread's instruction, stack and frame pointers, and then its stack.
void read_stack(pid_t pid, pid_t thread);

// Prints the offsets of CPython 3.`minor`, given the start of its `_PyRuntime` on standard input.
void print_python_layout(int minor);
