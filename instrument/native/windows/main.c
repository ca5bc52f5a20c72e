#include <fcntl.h>
#include <io.h>
#include <stdio.h>

#include "helper.h"

// A command line has at most 32,767 characters, of up to three bytes each.
#define MOST_BYTES (3 * 32768)

void put_text(const wchar_t *text) {
  static char bytes[MOST_BYTES];
  int count = WideCharToMultiByte(CP_UTF8, 0, text, -1, bytes, sizeof bytes, NULL, NULL);
  fwrite(count ? bytes : "", 1, count ? count : 1, stdout);
}

void put_number(unsigned long long number) { printf("%llu%c", number, 0); }

int wmain(int count, wchar_t **words) {
  if (count < 3) return 2;
  // Weft gives this program a name without spaces. The rest is passed on as it was quoted.
  if (!wcscmp(words[1], L"run")) return run(wcsstr(GetCommandLineW(), L" run ") + 5);
  _setmode(_fileno(stdout), _O_BINARY);
  DWORD pid = wcstoul(words[2], NULL, 10);
  if (!wcscmp(words[1], L"processes")) return list_processes(pid);
  return wcscmp(words[1], L"listeners") ? 2 : list_listeners(pid);
}
