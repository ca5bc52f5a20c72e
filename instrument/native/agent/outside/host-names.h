// Remembers which name each address was looked up by, so that a peer reads `db.local:5432`.
#pragma once
#include <netdb.h>
#include <stdbool.h>

enum { HOST_NAME_BYTES = 100 };

/** Call with what `getaddrinfo` answered. */
void remember_host(const char *name, const struct addrinfo *answers);

/** Writes the latest name of an IP address, or else its digits, into `HOST_NAME_BYTES`. */
void name_host(const struct sockaddr *address, char *name);

bool is_numeric_host(const char *name);
