/** Tells another thread of this process about the ports in a message, through the session folder. */
import { closeSync, fstatSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { session } from '../lifetime';
import type { ChannelEnd } from './channel';

export interface Handoff {
  /** Null for a port that is older than the recording. */
  readonly ends: readonly (ChannelEnd | null)[];
  /** The script of a new worker. */
  readonly script?: string;
}

// Taken before the agent wraps them. `readFileSync` would call the wrappers.
const raw = { closeSync, fstatSync, openSync, readSync, unlinkSync, writeSync };

function pathOf(message: string): string {
  return join(session.folder, `${process.pid}-${Buffer.from(message).toString('base64url')}.ports`);
}

function withFile<Result>(
  message: string,
  flags: string,
  use: (file: number) => Result,
): Result | undefined {
  try {
    const file = raw.openSync(pathOf(message), flags, 0o600);
    try {
      return use(file);
    } finally {
      raw.closeSync(file);
    }
  } catch {
    // Nothing was left, or the recording is ending. All that is lost is some arrows.
    return undefined;
  }
}

export function leaveHandoff(message: string, handoff: Handoff): void {
  withFile(message, 'w', (file) => raw.writeSync(file, JSON.stringify(handoff)));
}

export function takeHandoff(message: string): Handoff | undefined {
  return withFile(message, 'r', (file) => {
    raw.unlinkSync(pathOf(message));
    const bytes = Buffer.alloc(raw.fstatSync(file).size);
    raw.readSync(file, bytes);
    return JSON.parse(bytes.toString());
  });
}
