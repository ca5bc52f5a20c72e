#include "naming/texts.h"

#include <stdatomic.h>
#include <string.h>

#include "base/id-cache.h"

static size_t encode(uint32_t point, char *to) {
  if (point >= 0xd800 && point < 0xe000) point = 0xfffd;
  size_t length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  for (size_t at = length - 1; at > 0; at--, point >>= 6) to[at] = 0x80 | (point & 0x3f);
  to[0] = length == 1 ? point : (0xf00 >> length) | point;
  return length;
}

char *copy_text(Memory memory, PyObject *text, char *buffer, size_t bytes) {
  PyText head;
  uint8_t units[PATH_BYTES * 4];
  buffer[0] = 0;
  if (!text || !peek(memory, &head, text, sizeof head)) return buffer;
  if (head.head.type != &PyUnicode_Type || !head.compact || head.width > 4) return buffer;
  size_t count = (size_t)head.length < PATH_BYTES ? (size_t)head.length : PATH_BYTES;
  char *data = (char *)text + (head.ascii ? layout.ascii_data : layout.text_data);
  if (!peek(memory, units, data, count * head.width)) return buffer;
  size_t length = 0;
  for (size_t at = 0; at < count && length + 4 < bytes; at++) {
    uint32_t point = 0;
    for (int byte = 0; byte < head.width; byte++) {
      point |= units[at * head.width + byte] << 8 * byte;
    }
    length += encode(point, buffer + length);
  }
  buffer[length] = 0;
  return buffer;
}

static ALWAYS_INLINE uint64_t hash_of(const char *text, size_t length) {
  uint64_t hash = HASH_TEXT;
  for (size_t at = 0; at < length; at += 8) {
    uint64_t chunk = 0;
    memcpy(&chunk, text + at, length - at < 8 ? length - at : 8);
    hash = mix(hash, chunk);
  }
  return hash;
}

WARM Id text_id(const char *text) {
  size_t length = strnlen(text, MAX_TEXT_BYTES);
  if (length == 0) return 0;
  uint64_t hash = hash_of(text, length);
  return cached_id(hash) ?: cache_id(hash, ring_define_text(text, length));
}

/** A flight recorder keeps 6,000 of these, so the agent must forget them well before that. */
enum { MAX_PASSING = 2000, PASSING_SLOTS = 4096 };

static struct {
  /** The upper half of a hash, above an id. */
  _Atomic uint64_t slots[PASSING_SLOTS];
  _Atomic int defined;
} passing;

void forget_passing_names(void) {
  passing.defined = 0;
  for (int at = 0; at < PASSING_SLOTS; at++) {
    atomic_store_explicit(&passing.slots[at], 0, memory_order_relaxed);
  }
}

Id passing_name_id(const char *text) {
  size_t length = strnlen(text, MAX_TEXT_BYTES);
  if (length == 0) return 0;
  uint64_t hash = hash_of(text, length), entry = passing.slots[hash % PASSING_SLOTS];
  if ((Id)entry && (entry ^ hash) >> 32 == 0) return entry;
  if (++passing.defined > MAX_PASSING) forget_passing_names();
  Id id = ring_define_text(text, length);
  passing.slots[hash % PASSING_SLOTS] = hash >> 32 << 32 | id;
  return id;
}

Id python_text_id(PyObject *text) {
  char buffer[PATH_BYTES];
  return text_id(copy_text(STEADY, text, buffer, sizeof buffer));
}

void warn(const char *sentence) {
  Id text = text_id(sentence);
  uint64_t hash = mix(HASH_OTHER, text);
  if (!cached_id(hash)) EMIT(EVENT_WARNING, .words = {cache_id(hash, text)});
}
