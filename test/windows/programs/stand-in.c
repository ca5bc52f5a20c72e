// A program that is neither Node nor Python, whatever it is called. It loads the library it is given.
#include <stdio.h>
#include <windows.h>

int main(int count, char **words) {
  if (count > 1) LoadLibraryA(words[1]);
  printf("ready %lu\n", GetCurrentProcessId());
  fflush(stdout);
  Sleep(120000);
}
