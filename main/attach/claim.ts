import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { alreadyRecorded, refused } from './refusals';
import type { Target } from './system/target';

const nameOf = ({ pid, startTicks }: Target): string => `\0weft-attach-${pid}-${startTicks}`;

/**
 * Keeps a second Weft from getting in at the same moment, before there is an agent to refuse it.
 * The name of an abstract socket is such a lock, and is freed even if its holder is killed.
 * Returns the function that frees it.
 */
export async function claim(target: Target): Promise<() => void> {
  const server = createServer((connection) => connection.destroy()).unref();
  try {
    await once(server.listen(nameOf(target)), 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE')
      throw refused(target.pid, alreadyRecorded());
    // A sandbox forbids such sockets. The agent still refuses all but the closest of races.
  }
  return () => void server.close();
}

export async function isClaimed(target: Target): Promise<boolean> {
  const connection = connect(nameOf(target));
  return once(connection, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => connection.destroy());
}
