/**
 * Tells another thread of this process about the ports in a message, through the session folder.
 */
import { readFileSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { session } from '../lifetime';
import { unobserved } from '../unobserved';
import type { ChannelEnd } from './channel';

export interface Handoff {
  /** Null for a port that is older than the recording. */
  readonly ends: readonly (ChannelEnd | null)[];
  /** The script of a new worker. */
  readonly script?: string;
}

// Taken now, because the program may replace them with mocks.
const files = { readFileSync, unlinkSync, writeFileSync };

function pathOf(message: string): string {
  return join(session.folder, `${process.pid}-${Buffer.from(message).toString('base64url')}.ports`);
}

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return unobserved(work);
  } catch {
    // Nothing was left, or the recording is ending. All that is lost is some arrows.
    return undefined;
  }
}

export function leaveHandoff(message: string, handoff: Handoff): void {
  // With this encoding, Node calls no other function of `fs`, which may be a mock.
  const options = { mode: 0o600, encoding: 'utf8' } as const;
  attempt(() => files.writeFileSync(pathOf(message), JSON.stringify(handoff), options));
}

export function takeHandoff(message: string): Handoff | undefined {
  return attempt(() => {
    const json = files.readFileSync(pathOf(message), 'utf8');
    files.unlinkSync(pathOf(message));
    return JSON.parse(json);
  });
}
