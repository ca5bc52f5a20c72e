// What the functions of the standard library are for. A bare lock or future says little; the
// frames above it tell that it is a queue being read or a thread being joined. The table itself is
// in roles.py.
#pragma once
#include "interpreter/frames.h"

// clang-format off
#define ACTIONS(X) \
  X(DRIVES_TRIO) X(DRIVES_TWISTED) X(RESOLVES) \
  X(OWNS) X(BUILDS) X(PARKS) X(HIDES) X(IMPORTS) X(STARTS) X(JOINS) X(JOINS_SEVERAL) X(SUBMITS) \
  X(WORKS) X(SLEEPS) X(READS) X(LIMITS) X(CHAINS) X(SCHEDULES) X(RELEASES) \
  X(POLLS_CHILD) X(DIES) X(WAKES_LOOP) \
  X(ROUTES) \
  X(PASSES) X(WORKS_ON_TUPLES) \
  X(SENDS_RESULT) X(STARTS_PROCESS)
// clang-format on
#define DECLARE_ACTION(name) name,
typedef enum { NO_ROLE, ACTIONS(DECLARE_ACTION) } Action;

typedef struct {
  uint8_t action;
  /** The `ResourceKind` of the function's `self`, and the `WaitReason` of a wait inside it. */
  uint8_t kind, reason;
} Role;

bool assign_role(PyObject *code, Role role);
Role role_of(Frame *frame);

/** The function of the library that the program itself called. */
typedef struct {
  Role role;
  Frame *frame;
} Entrance;

/** Follows frames that have a role outwards from `frame`. */
Entrance entrance_from(Frame *frame);

/** Whether the `self` of a function with this role is a resource. */
static inline bool has_resource(Role role) {
  return role.action == OWNS || role.action == BUILDS || role.action == PARKS ||
         role.action == SUBMITS || role.action == RELEASES;
}
