/**
 * Where each remote trace was recorded. This is kept in the user's settings and never in the trace,
 * which may come from anyone, and must not be able to make Weft call a host or run a command.
 */
import * as z from 'zod/mini';
import { ChunkReader } from '../../core/format/chunk-reader';
import { ChunkType, type RecordingStart } from '../../core/format/chunks';
import { parseStart } from '../../core/format/recording-facts';
import { setting } from '../host/settings';
import { headOf } from '../own-files';
import { REMOTE, type Remote, textOfRemote } from './remote';

const KEPT = 1000;

/** The latest first. */
const origins = setting('origins', z.array(z.object({ trace: z.string(), remote: REMOTE })));

/** It stays the same when the file is moved or compressed. */
const identityOf = ({ originNs, wallMs }: RecordingStart): string => `${wallMs} ${originNs}`;

export function rememberOrigin(start: RecordingStart, remote: Remote): void {
  const trace = identityOf(start);
  const others = (origins.read() ?? []).filter((each) => each.trace !== trace);
  origins.write([{ trace, remote }, ...others].slice(0, KEPT));
}

/** Undefined for a trace that this user did not record remotely. */
export function originOf(path: string): Remote | undefined {
  let start: RecordingStart | undefined;
  try {
    new ChunkReader(({ type, payload }) => {
      if (type === ChunkType.Start) start = parseStart(payload);
    }).push(headOf(path));
  } catch {
    // It is gone, or is in another format.
  }
  const trace = start && identityOf(start);
  return origins.read()?.find((each) => each.trace === trace)?.remote;
}

/** As they are typed in the Attach dialog, the latest first. */
export function recentRemotes(): string[] {
  return [...new Set(origins.read()?.map(({ remote }) => textOfRemote(remote)))];
}
