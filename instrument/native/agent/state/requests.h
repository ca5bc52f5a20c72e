// Records the requests that outside/http.c finds, and works out which task or thread serves each.
// A thread calls these for its own connections, with or without the GIL.
#pragma once
#include "state/threads.h"

/** Takes what a server has read from a client, or has written to it. */
void note_client_read(Thread *thread, Channel *channel, const char *bytes, size_t length);
void note_client_written(Thread *thread, Channel *channel, const char *bytes, size_t length);
/** Notes who hands bytes to a loop that will write them later. */
void note_writer(Thread *thread, Channel *channel);
/** Ends the open request, if any, because its connection has closed or broken. */
void note_client_gone(Channel *channel);

/** If a loop has just read a request from the channel, the first task to be given work serves it.
 */
void take_up_request(Channel *channel, Id actor);
/** A task that is made for a request works for it too, and may be the one that finds its route. */
void inherit_request(Id parent, Id child);

bool works_for_request(Id actor);

/** Gives the request that the thread is working for its route's template, and its handler. */
void name_route(Thread *thread, const char *template, Id handler);

void forget_requests(void);
