import { once } from 'node:events';
import { createServer } from 'node:net';
import { alreadyRecorded, refused } from './refusals';
import type { Target } from './system/target';

/**
 * Keeps a second Weft from getting in at the same moment, before there is an agent to refuse it.
 * The name of an abstract socket is such a lock, and is freed even if its holder is killed.
 * Returns the function that frees it.
 */
export async function claim({ pid, startTicks }: Target): Promise<() => void> {
  const server = createServer((connection) => connection.destroy()).unref();
  try {
    await once(server.listen(`\0weft-attach-${pid}-${startTicks}`), 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE')
      throw refused(pid, alreadyRecorded());
    // A sandbox forbids such sockets. The agent still refuses all but the closest of races.
  }
  return () => void server.close();
}
