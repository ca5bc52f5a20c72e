// The child processes that the program has started, and who waits for each. Any thread may call
// these. The table has a fixed size, and a child whose entry was overwritten is named again.
#pragma once
#include <sys/types.h>

#include "outside/channels.h"

/** Notes a new child. `path` is the program's, or a name for a child that is a fork. */
void note_child(pid_t pid, const char *path);
/** Notes the parent's end of a child's stdin (0), stdout (1) or stderr (2), or another pipe (3). */
void note_child_pipe(pid_t pid, int stream, int descriptor);
/** Looks for the pipes from a child that was started before the recording. */
void find_child_pipes(pid_t pid);
Peer child_peer(pid_t pid);

typedef struct {
  pid_t pid;
  /** 0 for nobody. */
  Id actor;
  Id stack;
  double since;
} ChildWaiter;

/** Remembers a wait that no system call shows: a task's, or one from before the recording. */
void note_child_awaited(ChildWaiter waiter);
void each_awaited_child(void (*visit)(ChildWaiter));

/**
 * `stdout` or `stderr`, if the child is stuck on that pipe because this process does not read it;
 * else NULL. It says so only once for each child, and is for one thread at a time.
 */
const char *find_full_pipe(ChildWaiter waiter);

/** Notes that this process sends a signal to the child, or to its group if `pid` is negative. */
void note_child_signalled(pid_t pid);
bool was_child_signalled(pid_t pid);

void forget_children(void);
