import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Model } from '../../core/model/model';
import { UserError } from '../../core/user-error';
import { attach } from '../attach/attach';
import { Refused } from '../attach/refusals';
import type { Target } from '../attach/system/target';
import { ENDING_SIGNALS } from '../host/ending';
import { loadTrace } from '../trace-file';
import type { Outside } from './outside';

/** Long enough for Node's workers to answer, and for the agents to name what has been waiting. */
const RECORDED_MS = 200;
const BUFFER_MB = 4;
const WATCH_MS = 20;

/** Attaches for a moment. Gives the recording, or else why there is none. */
export async function lookInside(
  target: Target,
  outside: Outside,
  timeoutSeconds: number,
): Promise<Model | string> {
  const folder = await mkdtemp(join(tmpdir(), 'weft-dump-'));
  const giveUp = new AbortController();
  const stop = (why: string): void => giveUp.abort(new UserError(why));
  const onSignal = (): void => stop('it was interrupted');
  const deadline = setTimeout(
    () => stop(`its agent did not start within ${timeoutSeconds} s; --timeout allows more`),
    timeoutSeconds * 1000,
  );
  // A call that keeps the GIL may only show once Weft's own thread is waiting for it.
  const watch = setInterval(() => {
    const keeper = outside.whatKeepsTheGil();
    if (keeper) stop(keeper);
  }, WATCH_MS);
  const endWatch = (): void => [deadline, watch].forEach(clearTimeout);
  for (const signal of ENDING_SIGNALS) process.on(signal, onSignal);
  try {
    const output = join(folder, 'dump.weft');
    const recording = await attach(target.pid, {
      output,
      bufferMb: BUFFER_MB,
      findsAwaits: true,
      signal: giveUp.signal,
    });
    endWatch();
    await sleep(RECORDED_MS);
    const { path, failure } = await recording.stop();
    return path ? await loadTrace(path) : (failure ?? 'its agent wrote nothing');
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return error instanceof Refused ? error.refusal.cause : error.message;
  } finally {
    endWatch();
    for (const signal of ENDING_SIGNALS) process.off(signal, onSignal);
    await rm(folder, { recursive: true, force: true });
  }
}
