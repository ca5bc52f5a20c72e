// Writes records from an interrupt of the ring's own thread, between two of JavaScript's.
#include <string.h>

#include "watch.h"

static char *slot(const Watch *watch, uint32_t record) {
  uint32_t index = record & (watch->header[HEADER_CAPACITY] - 1);
  return (char *)watch->header + RING_HEADER_BYTES + (size_t)index * RECORD_BYTES;
}

static void fill(char *record, double time, uint32_t kind, const uint32_t words[5]) {
  memcpy(record, &time, 8);
  memcpy(record + 8, &kind, 4);
  memcpy(record + 12, words, 20);
}

static void publish(Watch *watch, uint32_t records) {
  atomic_thread_fence(memory_order_release);
  watch->header[HEADER_HEAD] += records;
}

bool has_room(const Watch *watch, uint32_t records) {
  uint32_t used = watch->header[HEADER_HEAD] - watch->header[HEADER_TAIL];
  if (watch->words[WORD_WRITING] || watch->words[WORD_DROPPING]) return false;
  return used + records < watch->header[HEADER_CAPACITY];
}

void write_event(Watch *watch, double time, uint32_t kind, const uint32_t words[5],
                 const double *value) {
  char *record = slot(watch, watch->header[HEADER_HEAD]);
  fill(record, time, kind, words);
  if (value) memcpy(record + 24, value, 8);
  publish(watch, 1);
}

uint32_t write_text(Watch *watch, const char *text) {
  uint32_t length = strlen(text), head = watch->header[HEADER_HEAD], records = 1;
  uint32_t id = ++watch->words[WORD_STRINGS];
  fill(slot(watch, head), uv_hrtime(), EVENT_TEXT, (uint32_t[5]){id, length});
  for (uint32_t done = 0; done < length; done += RECORD_BYTES) {
    strncpy(slot(watch, head + records++), text + done, RECORD_BYTES);
  }
  publish(watch, records);
  return id;
}
