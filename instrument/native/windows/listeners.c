// The TCP ports on which a process listens, and those with no known owner: the owner, the address
// and the port of each.
#include "helper.h"
// These need the types of the one before.
#include <ws2tcpip.h>
#include <iphlpapi.h>

static void *table_of(int family) {
  DWORD bytes = 0, error = ERROR_INSUFFICIENT_BUFFER;
  void *table = NULL;
  // It may grow between two calls.
  while (error == ERROR_INSUFFICIENT_BUFFER && (table = realloc(table, bytes += 4096))) {
    error = GetExtendedTcpTable(table, &bytes, FALSE, family, TCP_TABLE_OWNER_PID_LISTENER, 0);
  }
  return error == NO_ERROR ? table : NULL;
}

static void put_listener(DWORD pid, DWORD owner, int family, void *address, DWORD port) {
  if (owner && owner != pid) return;
  wchar_t text[INET6_ADDRSTRLEN] = L"";
  InetNtopW(family, address, text, INET6_ADDRSTRLEN);
  put_number(owner);
  put_text(text);
  put_number(ntohs(port));
}

int list_listeners(DWORD pid) {
  MIB_TCPTABLE_OWNER_PID *four = table_of(AF_INET);
  for (DWORD at = 0; four && at < four->dwNumEntries; at++) {
    MIB_TCPROW_OWNER_PID *row = four->table + at;
    put_listener(pid, row->dwOwningPid, AF_INET, &row->dwLocalAddr, row->dwLocalPort);
  }
  MIB_TCP6TABLE_OWNER_PID *six = table_of(AF_INET6);
  for (DWORD at = 0; six && at < six->dwNumEntries; at++) {
    MIB_TCP6ROW_OWNER_PID *row = six->table + at;
    put_listener(pid, row->dwOwningPid, AF_INET6, row->ucLocalAddr, row->dwLocalPort);
  }
  return !four;
}
