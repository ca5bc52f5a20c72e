import { closeSync, constants, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isAlive } from '../../capture/is-alive';
import { openRegularFile } from '../../regular-file';
import { ANSWER_LINK, type Entry, type Look, waitWhileRunning } from '../entry';
import type { SeenProcess } from './process-table';

/** What it takes to get an agent into a process, without /proc. */
export interface PortableEntry extends Pick<Entry, 'session' | 'agent' | 'signal' | 'onWaiting'> {
  readonly seen: SeenProcess & { readonly program: string };
}

export function waitOn<Answer>(
  { seen: { pid }, signal }: Pick<PortableEntry, 'seen' | 'signal'>,
  look: Look<Answer>,
): Promise<Answer> {
  return waitWhileRunning({ pid, signal, runs: () => isAlive(pid) }, look);
}

/** What the agent said. It is in a file, since few Windows users may make a link. */
export function readAnswerFile({ session }: PortableEntry): string | undefined {
  let descriptor: number | undefined;
  try {
    const path = join(session.path, ANSWER_LINK);
    descriptor = openRegularFile(path, constants.O_RDONLY | constants.O_NOFOLLOW);
    // It is empty until its one write.
    return readFileSync(descriptor, 'utf8') || undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
