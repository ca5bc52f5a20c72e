/** Notices that the recorder has asked the agent to stop, or has died. */
import { rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { LEASE_MS, OPTIONS_FILE, RingHeader } from '../../core/format/ring';
import { CHORES_MS, session } from './lifetime';
import { clock, header, NS_PER_MS } from './ring/stream';

/** The lease as it was last read, and how many looks in a row have found it unchanged. */
const lease = { value: 0, looks: 0, renewedAt: clock() };

/** Counts lease.looks rather than time, so that suspending both processes does not end the recording. */
export function hasLeaseExpired(): boolean {
  lease.looks = header[RingHeader.Lease] === lease.value ? lease.looks + 1 : 0;
  if (lease.looks === 0) lease.renewedAt = clock();
  lease.value = header[RingHeader.Lease];
  return lease.looks * CHORES_MS > LEASE_MS;
}

export function isAskedToStop(): boolean {
  return header[RingHeader.Stop] === 1;
}

/** For a new recorder that finds this agent at work. A stuck thread has had no chance to look. */
export function isAbandoned(): boolean {
  return isAskedToStop() || hasLeaseExpired() || clock() - lease.renewedAt > LEASE_MS * NS_PER_MS;
}

/** Nobody else is left to do it, and children that start later must stay off. */
export function clearSession(ringPath: string): void {
  rmSync(ringPath, { force: true });
  rmSync(join(session.folder, OPTIONS_FILE), { force: true });
  try {
    rmdirSync(session.folder);
  } catch {
    // The last agent to leave removes it.
  }
}
