/** Joins a call to the request that served it, where both ends are in one trace. */
import { PeerKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { firstAfter, RowIndex } from '../../model/row-index';
import type { RequestRow, WaitRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { perModel } from '../per-model';

const PORTS = 65_536;

const requestsByPort = perModel(({ requests }) => {
  const ports = new Int32Array(requests.channel).map((port) =>
    port > 0 && port < PORTS ? port : NONE,
  );
  return new RowIndex(ports, PORTS, requests.start);
});

/** The request that came from the port of an I/O wait and began during it; or `NONE`. */
export function servingRequest(model: Model, wait: WaitRow): RequestRow {
  const { waits, requests } = model;
  if (wait === NONE || requests.length === 0) return NONE;
  if (waits.peerKind[wait] !== PeerKind.Network || waits.channel[wait] >= PORTS) return NONE;
  const rows = requestsByPort(model).of(waits.channel[wait]);
  // A thread writes first and then waits, so the server may have begun just before the wait did.
  const at = firstAfter(rows, requests.start, waits.woken[wait]) - 1;
  return at >= 0 && requests.end[rows[at]] > waits.start[wait] ? rows[at] : NONE;
}
