/** Gets into Python 3.14 and later through `sys.remote_exec` alone, with no injector to fall back on. */
import { USUAL_MS } from '../entry';
import { scriptFor } from '../python/enter-python';
import { handOver, SWITCHED_OFF, SWITCHED_OFF_BY } from '../python/remote-exec';
import { RECORD_INSTEAD, refused } from '../refusals';
import { type PortableEntry, readAnswerFile, waitOn } from './portable-entry';
import { TABLE } from './portable-list';

const NOT_YET =
  'waiting for its main thread to run Python code; it seems to be blocked, as in join() or in a loop with nothing to do';

export async function enterThroughRemoteExec(entry: PortableEntry): Promise<string> {
  const { pid, program, uid } = entry.seen;
  const words = (await TABLE.options(entry.seen)).split(/\s+/);
  if (words.some((word) => SWITCHED_OFF_BY.test(word))) throw refused(pid, SWITCHED_OFF);
  const failure = await handOver({ pid, program, uid }, scriptFor(entry, true));
  if (failure)
    throw refused(pid, { cause: `sys.remote_exec failed (${failure})`, cure: RECORD_INSTEAD });
  return waitOn(entry, (waitedMs) => {
    if (waitedMs > USUAL_MS) entry.onWaiting(NOT_YET);
    return readAnswerFile(entry);
  });
}
