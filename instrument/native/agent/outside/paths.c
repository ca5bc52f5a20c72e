#include "outside/paths.h"

#include <stdbool.h>
#include <string.h>

/** Longer than the words of routes, and shorter than a token that cannot be guessed. */
enum { LONGEST_WORD = 19, LONGEST_PART = 40 };

static bool is_between(char letter, char first, char last) {
  return letter >= first && letter <= last;
}

/**
 * Whether a part reads as words, such as `order-items`, `getUser`, `v2` or `app.js`. Where there is
 * doubt it does not, since a name that is too vague does less harm than a token in a shared trace.
 */
static bool is_wording(const char *part, size_t length) {
  int digits = 0, capitals = 0, word = 0;
  for (size_t at = 0; at < length; at++) {
    char letter = part[at];
    if (is_between(letter, '0', '9')) {
      // One digit may end a word, as in `v2` and `oauth2`.
      bool ends_word = at + 1 == length || memchr("-_.", part[at + 1], 3);
      if (!word || !ends_word || ++digits > 1) return false;
    } else if (is_between(letter, 'A', 'Z')) {
      if (++capitals > 3 || (at && is_between(part[at - 1], 'A', 'Z'))) return false;
      word = 1;
    } else if (is_between(letter, 'a', 'z')) {
      if (++word > LONGEST_WORD) return false;
    } else if (memchr("-_.", letter, 3)) {
      word = 0;
    } else {
      return false;
    }
  }
  return length <= LONGEST_PART;
}

void without_ids(const char *path, const char *end, char *result, size_t bytes) {
  size_t used = 0;
  while (path < end && *path == '/') {
    const char *part = ++path;
    while (path < end && !memchr("/?#;", *path, 4)) path++;
    size_t length = path - part;
    while (path < end && !memchr("/?#", *path, 3)) path++;
    if (!is_wording(part, length)) part = ":id", length = strlen(part);
    if (used + 1 + length >= bytes) break;
    result[used++] = '/';
    memcpy(result + used, part, length);
    used += length;
  }
  result[used] = 0;
}
