// Follows HTTP/1 on a server's connection, far enough to tell where each request begins and where
// its response ends. That is the same for every server and framework. Of all that passes, only the
// method, the path without its ids, and the status are kept.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { METHOD_BYTES = 8, REQUEST_NAME_BYTES = 128 };

typedef enum {
  /** No request is open. */
  NO_REQUEST,
  // These four read a line of the response.
  STATUS_LINE,
  HEADER_LINE,
  CHUNK_LINE,
  TRAILER_LINE,
  // These pass over its content.
  SIZED_BODY,
  CHUNK_BODY,
  BODY_UNTIL_CLOSE,
} Stage;

/** One request and its response. It starts as zeros. */
typedef struct {
  uint8_t stage;
  bool is_chunked, has_length;
  uint16_t status;
  /** Bytes that the body or the chunk still has. */
  uint64_t left;
  /** The start of the response's current line, in small letters: enough for any that matters. */
  char line[48];
  uint8_t line_length;
  char method[METHOD_BYTES];
  /** Such as `GET /users/:id`. */
  char name[REQUEST_NAME_BYTES];

  // The rest is for requests.c.
  /** Counts the connection's requests. */
  uint32_t number;
  /** Who serves it, or 0 while nobody has taken it up; and who last wrote to the connection. */
  uint32_t actor, writer;
  double read_at, arrived_at;
  /** Set where the connection carries TLS, and once tls.c has found the object that decodes it. */
  bool is_encrypted, has_decoder;
} Exchange;

/** A quick look that rules out most of what other protocols send. */
static inline bool may_begin_request(const char *bytes, size_t length) {
  return length && bytes[0] >= 'A' && bytes[0] <= 'Z';
}

/** Takes bytes that the server has read. Returns whether they begin a request. */
bool begins_request(Exchange *exchange, const char *bytes, size_t length);

/**
 * Takes bytes that the server has written, and returns whether they end the response. `bytes` is
 * NULL for those that came straight from a file.
 */
bool ends_response(Exchange *exchange, const char *bytes, size_t length);
