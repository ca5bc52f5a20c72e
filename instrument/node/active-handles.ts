/** The sockets, servers, child processes and watchers that are open and referenced. */
export function activeHandles<Owner extends object>(): Owner[] {
  return (process as { _getActiveHandles?(): Owner[] })._getActiveHandles?.() ?? [];
}
