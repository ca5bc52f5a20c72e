#include "naming/roles.h"

#include "base/address-map.h"

/** By code object, each of which is kept alive so that its address stays its own. */
static AddressMap roles;

bool assign_role(PyObject *code, Role role) {
  Role *stored = map_get(&roles, code);
  if (!stored) {
    if (!(stored = map_allocate(&roles, code, sizeof role))) return false;
    Py_IncRef(code);
  }
  *stored = role;
  return true;
}

Role role_of(Frame *frame) {
  const Role *role = frame ? map_get(&roles, code_of(frame)) : NULL;
  return role ? *role : (Role){0};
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
