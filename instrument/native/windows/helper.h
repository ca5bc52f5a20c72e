// What Weft needs of Windows and Node does not offer. main/windows-helper.ts runs it.
#pragma once
#include <winsock2.h>
// It must come second.
#include <windows.h>

// Writes one field of a table to standard output: UTF-8, and a NUL after it.
void put_text(const wchar_t *text);
void put_number(unsigned long long number);

// With a pid of 0, it lists all.
int list_processes(DWORD pid);
int list_listeners(DWORD pid);
int run(wchar_t *command_line);
