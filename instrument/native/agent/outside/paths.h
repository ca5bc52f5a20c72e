// Makes the path of a request fit to record.
#pragma once
#include <stddef.h>

/**
 * Copies the path from `path` up to `end`, without its query and `;parameters`, and with `:id` for
 * each part that may be an id or a token. The result is cut to fit `bytes`.
 */
void without_ids(const char *path, const char *end, char *result, size_t bytes);
