#include "naming/roles.h"

#include "base/address-map.h"

/** By code object, each of which is kept alive so that its address stays its own. */
static AddressMap roles HOT_DATA;

/** A role is small enough to stand in the map in place of a pointer to it. */
typedef union {
  Role role;
  void *value;
} StoredRole;

bool assign_role(PyObject *code, Role role) {
  StoredRole stored = {.value = NULL};
  stored.role = role;
  if (!map_get(&roles, code)) Py_IncRef(code);
  return map_set(&roles, code, stored.value);
}

HOT Role role_of(Frame *frame) {
  return (StoredRole){.value = frame ? map_get(&roles, code_of(frame)) : NULL}.role;
}

/** Whether a function with this role only uses what it calls, as the program's own would. */
static bool is_caller(Action action) {
  return action == LIMITS || action == CHAINS || action == ROUTES || action == WORKS_ON_TUPLES ||
         action == SENDS_RESULT || action == STARTS_PROCESS;
}

Entrance entrance_from(Frame *frame) {
  Entrance entrance = {0};
  for (Role role; (role = role_of(frame)).action; frame = caller_of(frame)) {
    if (role.action == PASSES) continue;
    if (is_caller(role.action)) break;
    entrance = (Entrance){role, frame};
    // A pool that joins its threads waits for them, not for itself.
    if (role.action == JOINS || role.action == STARTS) break;
  }
  return entrance;
}
