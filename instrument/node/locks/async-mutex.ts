/** The `Semaphore` of async-mutex 0.4 and later, on which its `Mutex` is built too. */
import { Outcome, ResourceKind } from '../../../core/format/vocabulary';
import { currentSite } from '../code/capture';
import { variableAt } from '../code/source-names';
import { linkOf } from '../loop/links';
import { commitContinuation } from '../loop/promises';
import { step } from '../loop/steps';
import { atCallbackEnd } from '../loop/chain-owners';
import { NODE_ITSELF, taskOf } from '../loop/tasks';
import { THREW, wrap } from '../wrap';
import { Lock, lockSite, Turn } from './lock';

interface Semaphore {
  getValue(): number;
}

const locks = new WeakMap<Semaphore, Lock>();
const probed = new WeakSet<object>();
const ofMutexes = new WeakSet<Semaphore>();
let isCancelling = false;

function lockOf(semaphore: Semaphore): Lock {
  let lock = locks.get(semaphore);
  if (!lock) {
    const site = currentSite();
    // Its size is not kept: this is 0, or unknown, for one that was full when the recording began.
    const capacity = ofMutexes.has(semaphore) ? 1 : Math.max(0, Math.floor(semaphore.getValue()));
    const name = variableAt(site) ?? (capacity > 1 ? 'Semaphore' : 'Mutex');
    const kind = capacity === 1 ? ResourceKind.Lock : ResourceKind.Semaphore;
    locks.set(semaphore, (lock = new Lock({ name, kind, capacity, site })));
  }
  return lock;
}

function requested(lock: Lock, promise: unknown): void {
  if (promise === THREW) return;
  commitContinuation();
  const link = linkOf(promise as object);
  const turn = new Turn(lock, lockSite(), !link.isSettled);
  atCallbackEnd(() =>
    turn.of(link.waiter ? taskOf(link.waiter) : (step.task ?? NODE_ITSELF.callback())),
  );
  if (link.isSettled) return turn.grant();
  link.onSettled = () => (isCancelling ? turn.endWait(Outcome.Cancelled) : turn.grant());
}

function releasing(semaphore: Semaphore): undefined {
  const holders = [...(locks.get(semaphore)?.holders ?? [])];
  (holders.find(({ task }) => task === step.task) ?? holders.at(0))?.release();
  return undefined;
}

export function probeAsyncMutex({ prototype }: { prototype: object }): void {
  if (probed.has(prototype) || !('getValue' in prototype)) return;
  probed.add(prototype);
  wrap(prototype, 'acquire', { before: lockOf, after: requested });
  wrap(prototype, 'release', { before: releasing });
  wrap(prototype, 'cancel', {
    before: () => (isCancelling = true),
    after: () => (isCancelling = false),
  });
}

/** A mutex that is older than the recording may be taken, and so look like any full semaphore. */
export function probeOldMutexes({ prototype }: { prototype: object }): void {
  const before = ({ _semaphore }: { _semaphore?: Semaphore }): undefined =>
    void (_semaphore && ofMutexes.add(_semaphore));
  for (const key of ['acquire', 'runExclusive']) wrap(prototype, key, { before });
}
