/** `navigator.locks`, which all threads of a process share. */
import { ResourceKind } from '../../../core/format/vocabulary';
import { loadedBuiltin } from '../builtins';
import { currentSite } from '../code/capture';
import { chores } from '../lifetime';
import type { Callback } from '../loop/callback-names';
import { wrap } from '../wrap';
import { abandonJob, queueJob } from './jobs';
import { Lock, type Turn } from './lock';

const MAX_LOCKS = 10_000;
const locks = new Map<string, Lock>();
const abortable = new Map<Turn, AbortSignal>();

function lockNamed(name: string): Lock {
  let lock = locks.get(name);
  if (!lock) {
    if (locks.size >= MAX_LOCKS) locks.clear();
    // In shared mode it has many holders, so it is no mutex to the model.
    const facts = { name, kind: ResourceKind.Semaphore, capacity: 1, key: `web lock ${name}` };
    locks.set(name, (lock = new Lock({ ...facts, site: currentSite() })));
  }
  return lock;
}

function requesting(_manager: unknown, args: unknown[]): undefined {
  const at = args.findIndex((argument) => typeof argument === 'function');
  if (typeof args[0] !== 'string' || at < 0) return undefined;
  const lock = lockNamed(args[0]);
  const { turn, run } = queueJob(lock, args[at] as Callback, 'locks.request', true, {
    isGranted: ([held]) => !!held,
  });
  args[at] = run;
  const signal = at === 2 ? (args[1] as { signal?: AbortSignal } | undefined)?.signal : undefined;
  if (signal) abortable.set(turn, signal);
  return undefined;
}

function sweep(): void {
  for (const [turn, signal] of abortable) {
    if (signal.aborted) abandonJob(turn);
    if (!turn.lock.waiters.has(turn)) abortable.delete(turn);
  }
}

export function probeWebLocks(): void {
  const manager = (loadedBuiltin('worker_threads') as { locks?: object } | undefined)?.locks;
  if (!manager) return;
  wrap(Object.getPrototypeOf(manager), 'request', { before: requesting });
  chores.push(sweep);
}
