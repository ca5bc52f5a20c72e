// The template of the route that a framework has chosen for a request. Without one of these, a
// request keeps the name that its path gives it.
#include <stdio.h>
#include <string.h>

#include "interpreter/objects.h"
#include "naming/roles.h"
#include "outside/paths.h"
#include "probes/probes.h"
#include "state/requests.h"

/** The line that defines a handler, under any decorators; 0 unless it is the user's. */
static Id handler_site(PyObject *handler) {
  enum { MAX_DECORATORS = 16 };
  Id site = 0;
  for (int depth = 0; handler && depth < MAX_DECORATORS; depth++) {
    handler = function_behind(handler);
    if (handler->type != &PyFunction_Type) break;
    PyObject *code = AT(PyObject *, handler, layout.function_code);
    if (origin_of(code) == USER_CODE) site = definition_site(code);
    handler = field(handler, words.__wrapped__);
  }
  return site;
}

static void found_route(Thread *thread, const char *prefix, PyObject *text, PyObject *handler) {
  char own[NAME_BYTES / 2], template[NAME_BYTES];
  if (!text) return;
  // A regular expression may stand for a template, and its anchors say nothing.
  char *start = copy_text(STEADY, text, own, sizeof own);
  start += start[0] == '^';
  if (start[0] && start[strlen(start) - 1] == '$') start[strlen(start) - 1] = 0;
  snprintf(template, sizeof template, "%.126s%s%s", prefix, start[0] == '/' ? "" : "/", start);
  name_route(thread, template, handler_site(handler));
}

static PyObject *item_of(PyObject *dictionary, PyObject *key) {
  bool is_plain = dictionary && key && dictionary->type == &PyDict_Type;
  return is_plain && key->type == &PyUnicode_Type ? PyDict_GetItem(dictionary, key) : NULL;
}

/** `request.url_rule`, which the request's context sets. */
void flask_routes(Thread *thread, PyObject *request, PyObject *rule) {
  (void)request;
  Frame *frame = frame_of(thread);
  PyObject *app = frame ? field(variable(frame, words.self), words.app) : NULL;
  found_route(thread, "", field(rule, words.rule),
              item_of(field(app, words.view_functions), field(rule, words.endpoint)));
}

/** `request.resolver_match`. */
void django_routes(Thread *thread, PyObject *request, PyObject *match) {
  (void)request;
  if (match != Py_None)
    found_route(thread, "", field(match, words.route), field(match, words.func));
}

/** `request._match_info`. */
void aiohttp_routes(Thread *thread, PyObject *request, PyObject *match) {
  (void)request;
  PyObject *route = match == Py_None ? NULL : field(match, words._route);
  PyObject *resource = field(route, words._resource);
  PyObject *text = field(resource, words._formatter) ?: field(resource, words._path);
  if (!text) text = field(resource, words._prefix);
  found_route(thread, "", text, field(route, words._handler));
}

/** Starlette stores nothing about its choice, but the chosen route reads its own `app`. */
void starlette_routes(Thread *thread, PyObject *route, PyObject *app) {
  (void)app;
  Frame *frame = frame_of(thread);
  if (role_of(frame).action != ROUTES) return;
  // What a mounted application is mounted at is there only as this request spelled it.
  char mount[NAME_BYTES], prefix[NAME_BYTES / 2];
  copy_text(STEADY, item_of(variable(frame, words.scope), words.root_path), mount, sizeof mount);
  without_ids(mount, mount + strlen(mount), prefix, sizeof prefix);
  found_route(thread, prefix, field(route, words.path), field(route, words.endpoint));
}
