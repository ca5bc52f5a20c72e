// Node puts its children in a job that kills them when it ends, but not their children. So a program
// that is started from here outlives a killed Weft, and keeps the console, as `detached` would not.
#include <stdio.h>

#include "helper.h"

#define CANNOT_RUN 126

// The program gets Ctrl+C itself, and decides. Ignoring it instead would be inherited.
static BOOL WINAPI stay(DWORD event) { return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT; }

int run(wchar_t *command_line) {
  STARTUPINFOW startup;
  PROCESS_INFORMATION child;
  GetStartupInfoW(&startup);
  SetConsoleCtrlHandler(stay, TRUE);
  if (!CreateProcessW(NULL, command_line, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child)) {
    fprintf(stderr, "weft: Windows cannot run the program (error %lu)\n", GetLastError());
    return CANNOT_RUN;
  }
  DWORD status = CANNOT_RUN;
  WaitForSingleObject(child.hProcess, INFINITE);
  GetExitCodeProcess(child.hProcess, &status);
  return status;
}
