#include "outside/http.h"

#include <string.h>

#include "base/digits.h"
#include "outside/paths.h"

bool begins_request(Exchange *exchange, const char *bytes, size_t length) {
  static const char VERSION[] = " HTTP/1.";
  if (exchange->stage != NO_REQUEST) return false;
  size_t method = 0;
  while (method < length && method < METHOD_BYTES - 1 && bytes[method] >= 'A' &&
         bytes[method] <= 'Z') {
    method++;
  }
  if (method < 3 || length < method + 2 || memcmp(bytes + method, " /", 2) != 0) return false;
  const char *path = bytes + method + 1, *end = bytes + length;
  const char *version = memchr(path, ' ', end - path);
  if (!version || (size_t)(end - version) < strlen(VERSION)) return false;
  if (memcmp(version, VERSION, strlen(VERSION)) != 0) return false;

  memcpy(exchange->method, bytes, method);
  exchange->method[method] = 0;
  memcpy(exchange->name, bytes, method + 1);
  without_ids(path, version, exchange->name + method + 1, sizeof exchange->name - method - 1);
  exchange->stage = STATUS_LINE;
  exchange->status = exchange->line_length = 0;
  return true;
}

static const char *after(const char *line, const char *start) {
  return strncmp(line, start, strlen(start)) == 0 ? line + strlen(start) : NULL;
}

static Stage after_headers(Exchange *exchange) {
  int status = exchange->status;
  // 101 ends HTTP on this connection. After the others, such as 100 Continue, the real one follows.
  if (status < 200) return status == 101 ? NO_REQUEST : STATUS_LINE;
  if (status == 204 || status == 304 || strcmp(exchange->method, "HEAD") == 0) return NO_REQUEST;
  if (exchange->is_chunked) return CHUNK_LINE;
  if (!exchange->has_length) return BODY_UNTIL_CLOSE;
  return exchange->left ? SIZED_BODY : NO_REQUEST;
}

static Stage after_line(Exchange *exchange, const char *line) {
  const char *value;
  switch (exchange->stage) {
    case STATUS_LINE:
      // What is left of an earlier response may come first.
      if (!(value = after(line, "http/1.")) || !*value) return STATUS_LINE;
      exchange->status = number_in(value + 1, 10);
      exchange->is_chunked = exchange->has_length = false;
      return HEADER_LINE;
    case HEADER_LINE:
      if ((value = after(line, "content-length:"))) {
        exchange->has_length = true;
        exchange->left = number_in(value, 10);
      } else if ((value = after(line, "transfer-encoding:"))) {
        exchange->is_chunked = strstr(value, "chunked");
      }
      return line[0] ? HEADER_LINE : after_headers(exchange);
    case CHUNK_LINE:
      // The empty line is the one that ends each chunk.
      if (!line[0]) return CHUNK_LINE;
      exchange->left = number_in(line, 16);
      return exchange->left ? CHUNK_BODY : TRAILER_LINE;
    default:
      return line[0] ? TRAILER_LINE : NO_REQUEST;
  }
}

/** Returns how many bytes belong to the current line. */
static size_t take_line(Exchange *exchange, const char *bytes, size_t length) {
  const char *end = memchr(bytes, '\n', length);
  size_t taken = end ? (size_t)(end - bytes) : length;
  for (size_t at = 0; at < taken && exchange->line_length < sizeof exchange->line - 1; at++) {
    // This makes a letter small, and leaves digits, spaces and punctuation as they are.
    if (bytes[at] != '\r') exchange->line[exchange->line_length++] = bytes[at] | 0x20;
  }
  if (!end) return length;
  exchange->line[exchange->line_length] = 0;
  exchange->line_length = 0;
  exchange->stage = after_line(exchange, exchange->line);
  return taken + 1;
}

static size_t take_content(Exchange *exchange, size_t length) {
  size_t taken = length < exchange->left ? length : exchange->left;
  exchange->left -= taken;
  if (!exchange->left) exchange->stage = exchange->stage == CHUNK_BODY ? CHUNK_LINE : NO_REQUEST;
  return taken;
}

bool ends_response(Exchange *exchange, const char *bytes, size_t length) {
  if (exchange->stage == NO_REQUEST) return false;
  for (size_t at = 0; at < length && exchange->stage != BODY_UNTIL_CLOSE;) {
    bool is_line = exchange->stage <= TRAILER_LINE;
    if (is_line && !bytes) return false;
    at += is_line ? take_line(exchange, bytes + at, length - at)
                  : take_content(exchange, length - at);
    if (exchange->stage == NO_REQUEST) return true;
  }
  return false;
}
