#include "naming/names.h"

#include <stdio.h>

#include "base/id-cache.h"
#include "interpreter/objects.h"
#include "naming/roles.h"
#include "naming/stacks.h"
#include "naming/texts.h"

// The search is bounded, because the program waits for it.
enum { MAX_FRAMES = 6, MAX_ITEMS = 512, BUDGET = 4096, SEARCHES_PER_LINE = 64 };

/** Better names first. A dictionary's keys are the program's data, and never part of a name. */
typedef enum { GLOBAL, ATTRIBUTE, ELEMENT, LOCAL, NONE } Quality;

typedef struct {
  const void *object;
  Quality quality;
  int budget;
  char name[NAME_BYTES];
} Search;

static void offer(Search *search, Quality quality, const char *owner, PyObject *name, int index) {
  char text[NAME_BYTES / 2], suffix[16] = "";
  if (quality >= search->quality || !copy_text(STEADY, name, text, sizeof text)[0]) return;
  if (index >= 0) snprintf(suffix, sizeof suffix, "[%d]", index);
  snprintf(search->name, sizeof search->name, "%.100s%s%s%s", owner ?: "", owner ? "." : "", text,
           suffix);
  search->quality = quality;
}

/** Only in a list: a tuple is more often a call's arguments than a collection with a name. */
static int index_in(Search *search, PyObject *list) {
  if (list->type != &PyList_Type) return -1;
  for (int at = 0; at < PyList_Size(list) && at < MAX_ITEMS && --search->budget >= 0; at++) {
    if (PyList_GetItem(list, at) == search->object) return at;
  }
  return -1;
}

static void look_at(Search *search, Quality quality, const char *owner, PyObject *name,
                    PyObject *value) {
  if (value == search->object) offer(search, quality, owner, name, -1);
  int index = index_in(search, value);
  if (index >= 0) offer(search, ELEMENT, owner, name, index);
}

static void look_in(Search *search, Quality quality, const char *owner, PyObject *dictionary) {
  PyObject *name, *value;
  if (!dictionary || dictionary->type != &PyDict_Type) return;
  for (ssize_t at = 0; at < MAX_ITEMS && PyDict_Next(dictionary, &at, &name, &value);) {
    if (--search->budget < 0) return;
    look_at(search, quality, owner, name, value);
  }
}

static int leads_to_object(PyObject *referent, void *context) {
  Search *search = context;
  if (--search->budget < 0) return -1;
  if (referent == search->object || index_in(search, referent) >= 0) return 1;
  Search trial = {.object = search->object, .quality = NONE, .budget = search->budget};
  look_in(&trial, ATTRIBUTE, NULL, referent);
  search->budget = trial.budget;
  return trial.quality != NONE;
}

static void look_inside(Search *search, PyObject *owner) {
  if (search->quality <= ATTRIBUTE || search->budget < 0) return;
  if (is_instance(owner, &PyType_Type.head)) {
    look_in(search, ATTRIBUTE, type_name((PyType *)owner), ((PyType *)owner)->dict);
    return;
  }
  PyType *type = owner->type;
  if (!(type->flags & TPFLAGS_HEAPTYPE) || !(type->flags & TPFLAGS_HAVE_GC)) return;
  look_in(search, ATTRIBUTE, type_name(type), type->dict);
  // Asking for an object's dictionary makes it build one, so only the right object is asked.
  if (!type->traverse || type->traverse(owner, leads_to_object, search) != 1) return;
  PyObject *name, *value, *dictionary = PyObject_GenericGetDict(owner, NULL);
  if (!dictionary) PyErr_Clear();
  look_in(search, ATTRIBUTE, type_name(type), dictionary);
  Py_DecRef(dictionary);
  for (ssize_t at = 0; type->dict && PyDict_Next(type->dict, &at, &name, &value);) {
    PyObject *slot = value->type == &PyMemberDescr_Type ? field(owner, name) : NULL;
    if (slot) look_at(search, ATTRIBUTE, type_name(type), name, slot);
  }
}

static void look_in_frame(Search *search, Frame *frame, bool trusts_locals) {
  for (int at = 0, count = variable_count(frame); at < count; at++) {
    PyObject *value = variable_at(frame, at), *name = variable_name(frame, at);
    if (!value) continue;
    if (name != words.self) look_at(search, trusts_locals ? LOCAL : NONE, NULL, name, value);
    look_inside(search, value);
  }
  // Only the globals that the code mentions: a module may have thousands.
  PyObject *globals = AT(PyObject *, frame, layout.frame_globals);
  char module[NAME_BYTES];
  // Outside its library, a name such as `_lock` says nothing.
  const char *prefix =
      origin_of(code_of(frame)) == USER_CODE
          ? NULL
          : copy_text(STEADY, PyDict_GetItem(globals, words.__name__), module, sizeof module);
  PyTuple *mentioned = AT(PyTuple *, code_of(frame), layout.code_names);
  for (ssize_t at = 0; at < mentioned->size && at < MAX_ITEMS; at++) {
    PyObject *value = PyDict_GetItem(globals, items_of(mentioned)[at]);
    if (!value) continue;
    look_at(search, GLOBAL, prefix, items_of(mentioned)[at], value);
    if (value->type != &PyModule_Type) {
      look_inside(search, value);
    } else if (search->quality > ATTRIBUTE) {
      look_in(search, GLOBAL, NULL, PyModule_GetDict(value));
    }
  }
}

COLD Id name_of(const void *object, Id made_at, Frame *frame, Frame *maker) {
  // A line may make a lock per request. After some searches, its locks reuse the last name found.
  uint64_t name_hash = mix(HASH_NAME, made_at), count_hash = mix(name_hash, 1);
  Id searches = made_at ? cached_id(count_hash) : 0;
  if (searches >= SEARCHES_PER_LINE) return cached_id(name_hash);

  Search search = {.object = object, .quality = NONE, .budget = BUDGET};
  while (role_of(frame).action) frame = caller_of(frame);
  // The user's own code comes first, however deep in a library this is.
  Frame *first = frame;
  while (first && origin_of(code_of(first)) != USER_CODE) first = caller_of(first);
  if (maker) look_in_frame(&search, maker, true);
  if (first && first != maker) look_in_frame(&search, first, !made_at);
  for (int count = 0; frame && count < MAX_FRAMES && search.quality > ATTRIBUTE; count++) {
    if (frame != first && frame != maker) look_in_frame(&search, frame, !made_at);
    frame = caller_of(frame);
  }
  // It may have come as an argument, as in `Thread(target=move, args=(first_lock, second_lock))`.
  if (first && search.quality > ATTRIBUTE) {
    search.budget = BUDGET;
    look_in(&search, GLOBAL, NULL, AT(PyObject *, first, layout.frame_globals));
  }
  Id name = text_id(search.name);
  cache_id(count_hash, searches + 1);
  if (search.quality != ELEMENT) cache_id(name_hash, name);
  return name;
}
