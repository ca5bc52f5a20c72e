// A row for each process, with the fields that main/attach/portable/windows-table.ts reads.
// Only those that are Node, or are called Node or Python, are looked into.
#include "helper.h"
// These need the types of the one before.
#include <psapi.h>
#include <stdio.h>
#include <tlhelp32.h>
#include <winternl.h>

#define LONGEST_TEXT 32768
#define MOST_MODULES 1024

// Node makes this mapping to say where a thread can be started that opens its inspector.
static BOOL is_node(DWORD pid) {
  wchar_t name[48];
  swprintf(name, 48, L"node-debug-handler-%lu", pid);
  HANDLE mapping = OpenFileMappingW(FILE_MAP_READ, FALSE, name);
  return mapping && CloseHandle(mapping);
}

static void put_user(HANDLE process) {
  HANDLE token;
  union {
    TOKEN_USER user;
    char room[sizeof(TOKEN_USER) + SECURITY_MAX_SID_SIZE];
  } owner;
  wchar_t name[256] = L"", domain[256];
  DWORD bytes, name_length = 256, domain_length = 256;
  SID_NAME_USE use;
  if (process && OpenProcessToken(process, TOKEN_QUERY, &token)) {
    if (GetTokenInformation(token, TokenUser, &owner, sizeof owner, &bytes)) {
      PSID id = owner.user.User.Sid;
      LookupAccountSidW(NULL, id, name, &name_length, domain, &domain_length, &use);
    }
    CloseHandle(token);
  }
  put_text(name);
}

static void put_command_line(HANDLE process) {
  static wchar_t text[LONGEST_TEXT + 1];
  PROCESS_BASIC_INFORMATION basics;
  PEB block;
  RTL_USER_PROCESS_PARAMETERS parameters;
  UNICODE_STRING *line = &parameters.CommandLine;
  BOOL is_read =
      process &&
      !NtQueryInformationProcess(process, ProcessBasicInformation, &basics, sizeof basics, NULL) &&
      ReadProcessMemory(process, basics.PebBaseAddress, &block, sizeof block, NULL) &&
      ReadProcessMemory(process, block.ProcessParameters, &parameters, sizeof parameters, NULL) &&
      ReadProcessMemory(process, line->Buffer, text, line->Length, NULL);
  text[is_read ? line->Length / sizeof *text : 0] = 0;
  put_text(text);
}

static void put_file_version(const wchar_t *path) {
  DWORD bytes = GetFileVersionInfoSizeW(path, NULL);
  void *facts = bytes ? malloc(bytes) : NULL;
  VS_FIXEDFILEINFO *fixed;
  UINT length;
  wchar_t text[32] = L"";
  if (facts && GetFileVersionInfoW(path, 0, bytes, facts) &&
      VerQueryValueW(facts, L"\\", (void **)&fixed, &length) && length) {
    DWORD high = fixed->dwFileVersionMS, low = fixed->dwFileVersionLS;
    swprintf(text, 32, L"%u.%u.%u", HIWORD(high), LOWORD(high), HIWORD(low));
  }
  free(facts);
  put_text(text);
}

// Such as python314.dll. The python.exe of a virtual environment only starts another, and has none.
static void put_python_library(HANDLE process) {
  static HMODULE modules[MOST_MODULES];
  wchar_t name[MAX_PATH];
  DWORD bytes = 0;
  if (process) EnumProcessModulesEx(process, modules, sizeof modules, &bytes, LIST_MODULES_ALL);
  for (DWORD at = 0; at < bytes / sizeof *modules && at < MOST_MODULES; at++) {
    if (!GetModuleBaseNameW(process, modules[at], name, MAX_PATH)) continue;
    if (!_wcsnicmp(name, L"python3", 7) && iswdigit(name[7])) return put_text(name);
  }
  put_text(L"");
}

static unsigned long long milliseconds(FILETIME time) {
  return ((unsigned long long)time.dwHighDateTime << 32 | time.dwLowDateTime) / 10000;
}

static void put_process(const PROCESSENTRY32W *entry) {
  static wchar_t path[LONGEST_TEXT];
  DWORD pid = entry->th32ProcessID, length = LONGEST_TEXT;
  BOOL node = is_node(pid), may_be_python = !_wcsnicmp(entry->szExeFile, L"python", 6);
  DWORD access = PROCESS_QUERY_INFORMATION | PROCESS_VM_READ;
  BOOL matters = node || may_be_python || !_wcsicmp(entry->szExeFile, L"node.exe");
  HANDLE process = matters ? OpenProcess(access, FALSE, pid) : NULL;
  FILETIME created, exited, kernel = {0}, user = {0};
  if (!process || !QueryFullProcessImageNameW(process, 0, path, &length)) *path = 0;
  if (process) GetProcessTimes(process, &created, &exited, &kernel, &user);
  put_number(pid);
  put_text(entry->szExeFile);
  put_text(path);
  put_number(node);
  put_file_version(path);
  put_python_library(may_be_python ? process : NULL);
  put_user(process);
  put_number(milliseconds(kernel) + milliseconds(user));
  put_command_line(process);
  if (process) CloseHandle(process);
}

int list_processes(DWORD pid) {
  HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0);
  if (snapshot == INVALID_HANDLE_VALUE) return 1;
  PROCESSENTRY32W entry = {.dwSize = sizeof entry};
  for (BOOL has = Process32FirstW(snapshot, &entry); has; has = Process32NextW(snapshot, &entry)) {
    if (!pid || entry.th32ProcessID == pid) put_process(&entry);
  }
  return 0;
}
