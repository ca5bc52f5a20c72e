// Requests over TLS. The connection's own bytes are encrypted, so they are followed one layer up,
// in the `read` and `write` of the ssl module's C object, which sockets and loops all use.
#include "probes/tls.h"

#include "base/address-map.h"
#include "interpreter/objects.h"
#include "probes/probes.h"
#include "state/requests.h"

/** The connection of each TLS object on the server's side. */
static AddressMap connections;

/** An object's connection is the encrypted one that the thread read from for its handshake. */
static Channel *connection_of(const Call *call) {
  ChannelLink *link = map_get(&connections, call->self);
  if (link && follow_link(*link)) return link->channel;
  Channel *channel = follow_link(call->thread->now.io.last_read);
  if (!channel || !channel->exchange.is_encrypted || channel->exchange.has_decoder) return NULL;
  if (!(link = map_allocate(&connections, call->self, sizeof *link))) return NULL;
  channel->exchange.has_decoder = true;
  *link = link_to(channel);
  return channel;
}

PyObject *tls_shakes_hands(Call *call) {
  PyObject *result = proceed(call);
  if (still_recording(call)) connection_of(call);
  return result;
}

/** Gives `take` the first `count` bytes of `data`; all of them if `count` is no number. */
static void pass_on(const Call *call, __typeof__(note_client_read) *take, PyObject *data,
                    PyObject *count) {
  Channel *channel = still_recording(call) ? connection_of(call) : NULL;
  PyBuffer buffer;
  if (!channel || !data) return;
  if (PyObject_GetBuffer(data, &buffer, 0) != 0) return PyErr_Clear();
  double length = number_of(count);
  take(call->thread, channel, buffer.bytes, length < buffer.length ? length : buffer.length);
  PyBuffer_Release(&buffer);
}

PyObject *tls_reads(Call *call) {
  PyObject *result = proceed(call);
  if (result) pass_on(call, note_client_read, argument(call, 1, NULL) ?: result, result);
  return result;
}

PyObject *tls_writes(Call *call) {
  PyObject *result = proceed(call);
  if (result) pass_on(call, note_client_written, argument(call, 0, NULL), result);
  return result;
}

void forget_tls(void) { map_free_all(&connections); }
