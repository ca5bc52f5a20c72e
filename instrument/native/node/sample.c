// Takes a stack sample in a V8 interrupt, where no JavaScript may run.
#include <stdio.h>
#include <string.h>

#include "watch.h"

#define MAX_FRAMES 32
#define NAME_BYTES 128
#define FILE_BYTES 512
#define RECORDS_PER_FRAME (4 + (NAME_BYTES + FILE_BYTES) / RECORD_BYTES)
// Lines, columns, script names and function names.
#define STACK_OPTIONS 0x7f
// Native code cannot be interrupted: a sample this late shows the code that came after it.
#define LATE_NS 20e6
#define STUCK_NS 250e6

typedef struct {
  char name[NAME_BYTES], file[FILE_BYTES];
  Location at;
  bool is_generated;
} Frame;

static void copy_string(Env env, Value string, char *into, size_t size) {
  into[0] = 0;
  if (string) napi_get_value_string_utf8(env, string, into, size, NULL);
}

// A script's URL may be its whole source, or hold a password or a query.
static void drop_values(char *url) {
  if (strncmp(url, "data:", 5) == 0) url[5] = 0;
  char *host = strstr(url, "://");
  if (!host) return;
  host += 3;
  host[strcspn(host, "?#;")] = 0;
  char *at = memchr(host, '@', strcspn(host, "/"));
  if (at) memmove(host, at + 1, strlen(at));
}

static void url_to_path(char *file) {
  if (strncmp(file, "file:///", 8) != 0) return drop_values(file);
  char *to = file;
  for (const char *from = file + 7; *from && *from != '?' && *from != '#'; to++) {
    if (*from == '%' && from[1] && from[2] && sscanf(from + 1, "%2hhx", (unsigned char *)to) == 1) {
      from += 3;
    } else {
      *to = *from++;
    }
  }
  *to = 0;
#ifdef _WIN32
  // `/C:/app/main.js` becomes `C:\app\main.js`, as JavaScript has it.
  for (to = file; *to; to++) *to = to[1] == '/' ? '\\' : to[1];
#endif
}

// Innermost first, without the agent and what it called.
static int read_frames(Watch *watch, Frame *frames) {
  Value stack = v8.current_stack(watch->isolate, MAX_FRAMES, STACK_OPTIONS);
  int count = 0, total = v8.frame_count(stack);
  bool is_in_program = false, is_in_agent = false;
  for (int index = 0; index < total && index < MAX_FRAMES; index++) {
    Value frame = v8.frame_at(stack, watch->isolate, index);
    Frame *into = &frames[count];
    copy_string(watch->env, v8.script_name(frame), into->file, FILE_BYTES);
    if (strncmp(into->file, watch->agent_folder, strlen(watch->agent_folder)) == 0 ||
        strcmp(into->file, "node:internal/async_hooks") == 0) {
      if (!is_in_program) count = 0;
      is_in_agent = true;
      continue;
    }
    is_in_program |= strncmp(into->file, "node:", 5) != 0;
    copy_string(watch->env, v8.function_name(frame), into->name, NAME_BYTES);
    into->at = v8.location(frame);
    into->is_generated = v8.source_map_url(frame) != NULL;
    count++;
  }
  // The callback has returned already, and where it was cannot be told.
  return is_in_agent && !is_in_program ? 0 : count;
}

static uint64_t mix(uint64_t hash, const void *bytes, size_t length) {
  for (size_t at = 0; at < length; at++) hash = (hash ^ ((uint8_t *)bytes)[at]) * 0x100000001b3;
  return hash;
}

static uint32_t write_stack(Watch *watch, Frame *frames, int count, double now) {
  uint64_t hash = 0xcbf29ce484222325;
  uint32_t caller = 0;
  for (Frame *frame = frames + count; frame-- > frames;) {
    // A line of generated code would mislead, so it is given as unknown.
    Location at = frame->is_generated ? (Location){-1, -1} : frame->at;
    hash = mix(hash, frame->name, strlen(frame->name) + 1);
    hash = mix(mix(hash, frame->file, strlen(frame->file) + 1), &at, sizeof at);
    size_t slot = (hash >> 32) % STACK_CACHE_SLOTS;
    if (watch->stacks[slot].hash != hash) {
      char path[FILE_BYTES];
      url_to_path(strcpy(path, frame->file));
      uint32_t name = write_text(watch, frame->name[0] ? frame->name : ANONYMOUS);
      uint32_t file = write_text(watch, path);
      uint32_t place = ++watch->words[WORD_FRAMES], id = ++watch->words[WORD_STACKS];
      uint32_t fields[5] = {place, name, file, at.line + 1, at.column + 1};
      write_event(watch, now, EVENT_FRAME, fields, NULL);
      write_event(watch, now, EVENT_STACK, (uint32_t[5]){id, caller, place}, NULL);
      watch->stacks[slot].hash = hash;
      watch->stacks[slot].id = id;
    }
    caller = watch->stacks[slot].id;
  }
  return caller;
}

// Leaves the sample for JavaScript, which has the source maps. See ring/notes.ts for the layout.
static bool write_note(Watch *watch, Frame *frames, int count, double now, double weight,
                       bool is_late) {
  size_t used = watch->words[WORD_NOTE_BYTES];
  if (used + (size_t)(count + 1) * (NAME_BYTES + FILE_BYTES + 32) > NOTE_BYTES) return false;
  char *end = watch->notes + used;
  end += sprintf(end, "%.0f\x1f%.0f\x1f%d", now, weight, is_late);
  for (Frame *frame = frames; frame < frames + count; frame++) {
    end += sprintf(end, "\x1e%s\x1f%s\x1f%d\x1f%d", frame->name, frame->file, frame->at.line + 1,
                   frame->at.column + 1);
  }
  *end++ = 0;
  watch->words[WORD_NOTE_BYTES] = end - watch->notes;
  watch->words[WORD_ATTENTION] = 1;
  return true;
}

// A step of the light level is named after the outermost of the user's functions that has a name.
// If none of the user's is running, that is left to a later sample, unless the step may never end.
static void name_long_step(Watch *watch, Frame *frames, int count, double now, bool is_stuck) {
  Frame *named = NULL;
  for (Frame *frame = frames; frame < frames + count; frame++) {
    bool is_users = strncmp(frame->file, "node:", 5) != 0 && !strstr(frame->file, "node_modules");
    if (is_users && (frame->name[0] || !named)) named = frame;
  }
  if (!named && !is_stuck) return;
  uint32_t stack = named ? write_stack(watch, named, 1, now) : 0;
  write_long_step(watch, named && named->name[0] ? named->name : UNNAMED_STEP, stack);
}

// For a thread that the agent found in Atomics.wait, and whose return from it no probe can see.
static bool is_still_waiting(Watch *watch, const Frame *frames, int count, double now) {
  for (const Frame *frame = frames; frame < frames + count; frame++) {
    if ((uint32_t)frame->at.line + 1 == watch->words[WORD_WAIT_LINE] &&
        (uint32_t)frame->at.column + 1 == watch->words[WORD_WAIT_COLUMN]) {
      return true;
    }
  }
  watch->words[WORD_WAIT_LINE] = 0;
  write_event(watch, now, EVENT_RESUME | INFERRED, (uint32_t[5]){watch->words[WORD_THREAD]}, NULL);
  return false;
}

static void sample(Watch *watch) {
  double now = uv_hrtime(), began_at = step_began_at(watch);
  double weight = now - (watch->sampled_at > began_at ? watch->sampled_at : began_at);
  bool is_late = now - watch->requested_at > LATE_NS && !watch->words[WORD_IN_CALL];
  bool is_generated = false;

  static _Thread_local Frame frames[MAX_FRAMES];
  int count = read_frames(watch, frames);
  if (count == 0 || !has_room(watch, (count + 2) * RECORDS_PER_FRAME)) return;
  watch->sampled_at = now;
  if (watch->words[WORD_WAIT_LINE] && is_still_waiting(watch, frames, count, now)) return;
  bool is_stuck = now - began_at > STUCK_NS;
  if (watch->words[WORD_UNWRITTEN]) name_long_step(watch, frames, count, now, is_stuck);

  for (int index = 0; index < count; index++) is_generated |= frames[index].is_generated;
  // Notes are read when the step ends. In case it never does, an outline is written now and then.
  bool is_outline_due = is_stuck && now - watch->outlined_at > 4 * STUCK_NS;
  if (is_generated && !is_outline_due && write_note(watch, frames, count, now, weight, is_late)) {
    return;
  }
  watch->outlined_at = now;
  uint32_t fields[5] = {watch->words[WORD_THREAD], write_stack(watch, frames, count, now)};
  write_event(watch, now, EVENT_SAMPLE | (is_late ? INFERRED : 0), fields, &weight);
}

void take_sample(Isolate isolate, void *unused) {
  (void)isolate, (void)unused;
  Watch *watch = current_watch;
  if (!watch || !watch->is_requested) return;
  if (watch->words[WORD_STEP] == watch->requested_step) {
    double began_at = uv_hrtime();
    sample(watch);
    double cost = uv_hrtime() - began_at;
    watch->sample_cost = cost < watch->last_sample_cost ? cost : watch->last_sample_cost;
    watch->last_sample_cost = cost;
    write_core_wait(watch);
    // So that the end of the step gets a reading too.
    watch->words[WORD_ATTENTION] = 1;
  }
  watch->is_requested = false;
}
