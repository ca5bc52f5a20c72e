#include "outside/children.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/id-cache.h"
#include "outside/system-files.h"

enum { CHILDREN = 1024, OUTPUTS = 2 };

/** A parent may well wait a moment before it starts to read. */
#define PATIENCE (200 * MILLISECOND)

static struct Child {
  pid_t pid;
  char name[64];
  bool is_signalled, is_reported;
  struct Output {
    ChannelLink pipe;
    /** The pipe's count of reads, and since when it has been full at that count; 0 if it is not. */
    uint32_t reads;
    double full_since;
  } outputs[OUTPUTS];
  ChildWaiter task;
} children[CHILDREN] PAGE_ALIGNED;

/** Spares a program whose tasks await no child the search of the table. */
static bool was_awaited;

static struct Child *find_child(pid_t pid) {
  return pid > 0 && children[pid % CHILDREN].pid == pid ? &children[pid % CHILDREN] : NULL;
}

void note_child(pid_t pid, const char *path) {
  if (pid <= 0) return;
  struct Child *child = &children[pid % CHILDREN];
  const char *slash = strrchr(path, '/');
  *child = (struct Child){.pid = pid};
  snprintf(child->name, sizeof child->name, "%.63s", slash ? slash + 1 : path);
}

/** For a child that was not seen being started, the kernel knows the program. */
static struct Child *child_for(pid_t pid) {
  if (pid <= 0 || find_child(pid)) return find_child(pid);
  char link[32], path[1024] = "";
  snprintf(link, sizeof link, "/proc/%d/exe", pid);
  note_child(pid, readlink(link, path, sizeof path - 1) > 0 ? path : "");
  return find_child(pid);
}

COLD Peer child_peer(pid_t pid) {
  struct Child *child = child_for(pid);
  Peer peer = {PEER_KIND_CHILD, child ? pid : 0, ""};
  if (child) memcpy(peer.name, child->name, sizeof child->name - 1);
  return peer;
}

void note_child_pipe(pid_t pid, int stream, int descriptor) {
  struct Child *child = child_for(pid);
  Channel *channel = child ? channel_of(descriptor) : NULL;
  if (!channel) return;
  channel->peer = child_peer(pid);
  channel->expects_answers = false;
  if (stream < 1 || stream > OUTPUTS) return;
  child->outputs[stream - 1] = (struct Output){link_to(channel), channel->reads, 0};
}

void find_child_pipes(pid_t pid) {
  enum { SEARCHED = 1024 };
  for (int stream = 1; stream <= OUTPUTS; stream++) {
    // Both ends of a pipe have one name, such as `pipe:[4711]`.
    char link[48], theirs[48] = "";
    snprintf(link, sizeof link, "/proc/%d/fd/%d", pid, stream);
    if (readlink(link, theirs, sizeof theirs - 1) < 0 || strncmp(theirs, "pipe:", 5)) continue;
    for (int descriptor = 0; descriptor < SEARCHED; descriptor++) {
      char ours[48] = "";
      if ((fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY) continue;
      snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
      if (readlink(link, ours, sizeof ours - 1) < 0 || strcmp(ours, theirs) != 0) continue;
      note_child_pipe(pid, stream, descriptor);
    }
  }
}

void note_child_awaited(ChildWaiter waiter) {
  struct Child *child = find_child(waiter.pid);
  if (child) child->task = waiter;
  was_awaited = true;
}

void each_awaited_child(void (*visit)(ChildWaiter)) {
  for (int at = 0; was_awaited && at < CHILDREN; at++) {
    if (children[at].task.actor) visit(children[at].task);
  }
}

/**
 * A pipe is a ring of pages, and it is full when all are in use, though each may be only half
 * filled. Where the count of bytes leaves that open, the kernel says where the child sleeps.
 */
static bool is_full(int descriptor, pid_t writer) {
  int bytes = 0, capacity = fcntl(descriptor, F_GETPIPE_SZ);
  if (capacity <= 0 || ioctl(descriptor, FIONREAD, &bytes) != 0 || bytes < capacity / 2) {
    return false;
  }
  if (bytes == capacity || (bytes > capacity - getpagesize() && capacity > getpagesize())) {
    return true;
  }
  char path[32], function[64];
  snprintf(path, sizeof path, "/proc/%d/wchan", writer);
  return strstr(read_system_file(path, function, sizeof function), "pipe_w");
}

static bool is_stuck(struct Output *output, pid_t writer, double time) {
  Channel *channel = follow_link(output->pipe);
  if (!channel) return false;
  // A reader that is waiting for a core has not read yet, but will.
  bool is_read = channel->reads != output->reads || channel->readers || channel->is_watched;
  output->reads = channel->reads;
  bool is_neglected = !is_read && is_full(descriptor_of(channel), writer);
  output->full_since = is_neglected ? output->full_since ?: time : 0;
  return is_neglected && time - output->full_since > PATIENCE;
}

const char *find_full_pipe(ChildWaiter waiter) {
  struct Child *child = find_child(waiter.pid);
  double time = now();
  if (!child || child->is_reported) return NULL;
  for (int at = 0; at < OUTPUTS; at++) {
    child->is_reported =
        is_stuck(&child->outputs[at], child->pid, time) && time - waiter.since > PATIENCE;
    if (child->is_reported) return at ? "stderr" : "stdout";
  }
  return NULL;
}

void note_child_signalled(pid_t pid) {
  struct Child *child = child_for(abs(pid));
  if (child) child->is_signalled = true;
}

bool was_child_signalled(pid_t pid) {
  struct Child *child = find_child(pid);
  return child && child->is_signalled;
}

void forget_children(void) {
  was_awaited = false;
  release_pages(children, sizeof children);
}
