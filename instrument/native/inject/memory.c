#include "memory.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "fail.h"

static int memory;

void open_memory(pid_t pid) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/mem", pid);
  memory = open(path, O_RDWR);
  if (memory < 0) fail_in("opening its memory");
}

bool read_memory(uint64_t address, void *bytes, size_t count) {
  return pread(memory, bytes, count, (off_t)address) == (ssize_t)count;
}

bool write_memory(uint64_t address, const void *bytes, size_t count) {
  return pwrite(memory, bytes, count, (off_t)address) == (ssize_t)count;
}

Mappings read_mappings(pid_t pid) {
  char path[64], access[5], *line = NULL;
  snprintf(path, sizeof path, "/proc/%d/maps", pid);
  FILE *file = fopen(path, "r");
  if (!file) fail_in("reading its mappings");

  Mappings mappings = {0};
  for (size_t room = 0, line_room = 0; getline(&line, &line_room, file) > 0;) {
    Mapping mapping;
    int name_at = 0;
    line[strcspn(line, "\n")] = 0;
    sscanf(line, "%" SCNx64 "-%" SCNx64 " %4s %" SCNx64 " %*s %*s %n", &mapping.range.start,
           &mapping.range.end, access, &mapping.offset, &name_at);
    if (!name_at) continue;
    mapping.is_executable = access[2] == 'x';
    mapping.is_private = access[3] == 'p';
    mapping.path = strdup(line + name_at);
    if (mappings.count == room) {
      room = 2 * room + 256;
      mappings.all = realloc(mappings.all, room * sizeof mapping);
    }
    if (!mapping.path || !mappings.all) fail_in("malloc");
    mappings.all[mappings.count++] = mapping;
  }
  free(line);
  fclose(file);
  return mappings;
}

void free_mappings(Mappings mappings) {
  for (size_t at = 0; at < mappings.count; at++) free(mappings.all[at].path);
  free(mappings.all);
}

const Mapping *mapping_at(Mappings mappings, uint64_t address) {
  for (size_t at = 0; at < mappings.count; at++)
    if (holds(mappings.all[at].range, address)) return &mappings.all[at];
  return NULL;
}
