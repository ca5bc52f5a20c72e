/** The agent's side of the API: spans, marks, ticks and the program's own locks. */
import { EventKind } from '../../../core/format/events';
import { Outcome, ResourceKind } from '../../../core/format/vocabulary';
import { Budget, currentSite } from '../code/capture';
import { type Site, stackId } from '../code/sites';
import { following } from '../following';
import { fail, guarded } from '../lifetime';
import { Lock, lockSite, Turn } from '../locks/lock';
import { actorId } from '../loop/steps';
import type { ApiHooks, TurnHooks } from '../registry';
import { Word } from '../ring/pulse';
import { NO_TIME, now, NS_PER_MS, pulse, Texts, write, writeValue } from '../ring/stream';

const API_FILE = /[\\/]dist[\\/]api\.[cm]js$/;
const MAX_TICK_NAMES = 1000;
const budget = new Budget(2000, 500);
/** A program can make these without end, and a flight recorder keeps only the last 6,000. */
const names = new Texts(2000);
const locks = new WeakMap<object, Lock>();
const tickSites = new Map<string, Site | undefined>();
/** Slice 1 is for synchronous calls. */
let lastSlice = 1;

function callerOfApi(site: Site | undefined): Site | undefined {
  while (site && API_FILE.test(site.place.script)) site = site.caller;
  return site;
}

const stack = (): number => (budget.take() ? stackId(callerOfApi(currentSite())) : 0);

function beginSpan(name: string): () => void {
  const id = (lastSlice = lastSlice === 0xffffffff ? 2 : lastSlice + 1);
  write(now(), EventKind.SliceBegin, actorId(), stack(), names.id(name), id);
  return guarded(() => write(now(), EventKind.SliceEnd, id));
}

/** A series is its name, so its ticks are the thread's, whichever task makes them. */
function tick(name: string, periodMs: number | undefined): void {
  const time = now();
  if (!tickSites.has(name) && tickSites.size < MAX_TICK_NAMES) {
    tickSites.set(name, callerOfApi(currentSite()));
  }
  const period = periodMs !== undefined && periodMs > 0 ? periodMs * NS_PER_MS : NO_TIME;
  writeValue(
    time,
    EventKind.Tick,
    pulse[Word.Thread],
    stackId(tickSites.get(name)),
    names.id(name),
    period,
  );
}

function blockingTurn(lock: Lock, site: Site | undefined): TurnHooks {
  const thread = pulse[Word.Thread];
  const id = lock.id(now());
  writeValue(now(), EventKind.Wait, thread, stackId(site), id, NO_TIME);
  return {
    acquired: guarded(() => {
      const time = now();
      write(time, EventKind.Resume, thread);
      write(time, EventKind.Acquire, thread, id, stackId(site));
    }),
    released: guarded(() => write(now(), EventKind.Release, thread, id)),
    abandoned: guarded(() => write(now(), EventKind.Resume | (Outcome.Cancelled << 8), thread)),
  };
}

function requestLock(
  handle: object,
  name: string,
  capacity: number,
  isBlocking: boolean,
): TurnHooks | undefined {
  if (!isBlocking && !following.isOn) return undefined;
  const site = callerOfApi(lockSite());
  let lock = locks.get(handle);
  if (!lock) {
    const kind = capacity === 1 ? ResourceKind.Lock : ResourceKind.Semaphore;
    const key = isBlocking ? `described ${name}` : undefined;
    locks.set(handle, (lock = new Lock({ name, kind, capacity, site, key })));
  }
  if (isBlocking) return blockingTurn(lock, site);
  const turn = new Turn(lock, site, lock.isFull).ofNextAwait();
  return {
    acquired: guarded(() => turn.grant()),
    released: guarded(() => turn.release()),
    abandoned: guarded(() => turn.endWait(Outcome.Cancelled)),
  };
}

function orElse<Args extends unknown[], Result>(
  action: (...args: Args) => Result,
  fallback: Result,
): (...args: Args) => Result {
  return (...args) => {
    try {
      return action(...args);
    } catch (error) {
      fail(error);
      return fallback;
    }
  };
}

export const API_HOOKS: ApiHooks = {
  beginSpan: orElse(beginSpan, () => {}),
  mark: guarded((name) => write(now(), EventKind.Mark, actorId(), stack(), names.id(name))),
  tick: guarded(tick),
  requestLock: orElse(requestLock, undefined),
};
