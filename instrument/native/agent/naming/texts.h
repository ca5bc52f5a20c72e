// Gives strings their ids.
#pragma once
#include "base/ring.h"
#include "interpreter/layout.h"

enum { NAME_BYTES = 256, PATH_BYTES = 1024 };

/** Copies a `str` as UTF-8, cut to fit. Anything else gives an empty string. Returns `buffer`. */
char *copy_text(Memory memory, PyObject *text, char *buffer, size_t bytes);

Id text_id(const char *text);
Id python_text_id(PyObject *text);

/** For the name of a span, thread or task, of which a program may make ever new ones. */
Id passing_name_id(const char *text);
void forget_passing_names(void);

/** Tells the user, once per recording, about something that the agent does not observe. */
void warn(const char *sentence);
