#include "outside/host-names.h"

#include <arpa/inet.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#include "base/id-cache.h"

enum { HOSTS = 256, DIGITS_BYTES = INET6_ADDRSTRLEN + 2 };

static struct Host {
  /** A thread that finds the entry in use does without it. */
  atomic_flag is_in_use;
  char digits[DIGITS_BYTES], name[HOST_NAME_BYTES];
} hosts[HOSTS];

/** Writes an address as a URL has it, and returns the entry where its name belongs. */
static struct Host *host_of(const struct sockaddr *address, char *digits) {
  if (address->sa_family == AF_INET) {
    inet_ntop(AF_INET, &((struct sockaddr_in *)address)->sin_addr, digits, DIGITS_BYTES);
  } else {
    digits[0] = '[';
    inet_ntop(AF_INET6, &((struct sockaddr_in6 *)address)->sin6_addr, digits + 1, INET6_ADDRSTRLEN);
    strcat(digits, "]");
  }
  uint64_t hash = HASH_OTHER;
  for (const char *digit = digits; *digit; digit++) hash = mix(hash, *digit);
  return &hosts[hash % HOSTS];
}

bool is_numeric_host(const char *name) {
  return strchr(name, ':') || !name[strspn(name, "0123456789.")];
}

void remember_host(const char *name, const struct addrinfo *answers) {
  // Libraries look up the digits again before they connect, which must not replace the name.
  if (is_numeric_host(name)) return;
  for (; answers; answers = answers->ai_next) {
    char digits[DIGITS_BYTES];
    if (answers->ai_family != AF_INET && answers->ai_family != AF_INET6) continue;
    struct Host *host = host_of(answers->ai_addr, digits);
    // This machine has many names, and one server must not look like several.
    bool is_loopback = strncmp(digits, "127.", 4) == 0 || strcmp(digits, "[::1]") == 0;
    if (is_loopback || atomic_flag_test_and_set(&host->is_in_use)) continue;
    strcpy(host->digits, digits);
    snprintf(host->name, sizeof host->name, "%s", name);
    atomic_flag_clear(&host->is_in_use);
  }
}

void name_host(const struct sockaddr *address, char *name) {
  struct Host *host = host_of(address, name);
  if (atomic_flag_test_and_set(&host->is_in_use)) return;
  if (strcmp(host->digits, name) == 0) strcpy(name, host->name);
  atomic_flag_clear(&host->is_in_use);
}
