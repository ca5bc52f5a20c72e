/**
 * Finds where a process that already hung when Weft attached is waiting. No hook saw those awaits
 * begin, so the heap is searched for promises, and V8 is asked who awaits each. That takes a full
 * collection, so unless it is asked for, it is done only in a thread where none of the user's code runs.
 */
import type { Session } from 'node:inspector';
import { types } from 'node:util';
import { getHeapStatistics } from 'node:v8';
import { EventKind, INFERRED } from '../../../core/format/events';
import { ActorFlag, ActorKind, Outcome } from '../../../core/format/vocabulary';
import { captureSite } from '../code/capture';
import { Author, type Site, siteOf, stackId } from '../code/sites';
import { following } from '../following';
import { betweenCallbacks, guarded } from '../lifetime';
import { Linked, linkOf } from '../loop/links';
import { unseenThen } from '../loop/promises';
import { actorId, step } from '../loop/steps';
import { Adopts, endTask, Family, Task, taskId, work } from '../loop/tasks';
import { isUsers, withCallee } from '../loop/user-awaits';
import { skipCollections } from '../ring/notes';
import { now, warn, write } from '../ring/stream';

const QUIET_CHORES = 2;
/** The search takes some milliseconds for each megabyte. */
const MAX_HEAP_BYTES = 256 << 20;
const MAX_PROMISES = 20_000;
const FRAMES = 32;
const HANDOVER = Symbol.for('weft.promises');
/** Resolving a promise with this leaves it pending for good. */
const NEVER = { then(): void {} };

/** A session inside the process opens no port, and answers before `post` returns. */
function promisesInHeap(): Promise<unknown>[] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it throws where there is none
  const inspector: Session = new (require('node:inspector').Session)();
  const ask = (
    method: string,
    params: object,
  ): Record<string, { objectId?: string } | undefined> => {
    let answer: object | undefined;
    inspector.post(method, params, (_error, result) => (answer = result));
    return { ...answer };
  };
  inspector.connect();
  try {
    const expression = 'Object.getPrototypeOf((async () => {})())';
    const prototypeObjectId = ask('Runtime.evaluate', { expression }).result?.objectId;
    const objectId = ask('Runtime.queryObjects', { prototypeObjectId }).objects?.objectId;
    const functionDeclaration = `function () { globalThis[Symbol.for('weft.promises')] = this; }`;
    ask('Runtime.callFunctionOn', { objectId, functionDeclaration });
    return (Reflect.get(globalThis, HANDOVER) ?? []).filter(types.isPromise);
  } finally {
    Reflect.deleteProperty(globalThis, HANDOVER);
    inspector.disconnect();
  }
}

/**
 * A stack that is taken in a promise's callback goes on through whatever awaits that promise. So a
 * promise of the agent's is given a `then` whose result claims to be `target`. That `then` never
 * runs, and `target` is not touched.
 */
function readAwaiters(target: Promise<unknown>, use: (site: Site | undefined) => void): void {
  const read = guarded(() => use(captureSite(FRAMES, read)));
  const probe = unseenThen(() => (read(), NEVER));
  function claim(executor: (resolve: () => void, reject: () => void) => void): object {
    executor(NEVER.then, NEVER.then);
    return target;
  }
  // An own property called `constructor` would slow down every promise of the program.
  Object.setPrototypeOf(probe, { constructor: { [Symbol.species]: claim } });
  void Promise.prototype.then.call(probe);
}

/** From the user's innermost `await` outwards. */
function usersPart(stack: Site | undefined): Site | undefined {
  let site = stack;
  while (site && site.place.author !== Author.User) site = site.caller;
  return site;
}

function writeTask(site: Site, promises: readonly Promise<unknown>[]): void {
  let { place } = site;
  for (let at = site.caller; at; at = at.caller) if (isUsers(at) && at.place.name) place = at.own;
  const family = new Family(place.name || 'async function', siteOf(place.functionStart ?? place));
  const time = now();
  const task = new Task(ActorKind.Coroutine, family, 0, time, Adopts.Nothing);
  task.accuracy = INFERRED;
  task.flags = ActorFlag.Existing;
  write(time, EventKind.Suspend, taskId(task, time), stackId(withCallee(site)));
  const end = (): void => {
    if (!task.isOver) write(now(), EventKind.Wake, task.id, actorId());
    endTask(task, now(), Outcome.Done);
  };
  for (const promise of promises) linkOf(promise).onSettled = end;
}

/** Several promises may lead to one `await`, so each stack is one task, however many wait there. */
function writeTasks(byStack: ReadonlyMap<Site, Promise<unknown>[]>): void {
  const outer = new Set([...byStack.keys()].map(({ caller }) => usersPart(caller)));
  for (const [site, promises] of byStack) if (!outer.has(site)) writeTask(site, promises);
}

function findAwaits(): void {
  if (!process.features.inspector || getHeapStatistics().used_heap_size > MAX_HEAP_BYTES) {
    return warn('Awaits that began before the recording were not looked for.');
  }
  const promises = skipCollections(promisesInHeap).filter(
    (promise) => !Linked.find(promise)?.order,
  );
  const byStack = new Map<Site, Promise<unknown>[]>();
  for (const promise of promises.slice(0, MAX_PROMISES)) {
    readAwaiters(promise, (stack) => {
      const site = usersPart(stack);
      if (site)
        byStack
          .set(site, byStack.get(site) ?? [])
          .get(site)
          ?.push(promise);
    });
  }
  void unseenThen(guarded(() => writeTasks(byStack)));
}

export function probeFoundAwaits(isAsked: boolean): void {
  let before = 0;
  let looks = 0;
  betweenCallbacks.push(() => {
    // The first look is past the callback that the agent arrived in.
    if (looks === 0) before = step.ofUsers;
    const isQuiet = looks === QUIET_CHORES && step.ofUsers === before && work.size === 0;
    if (following.isOn && (isAsked ? looks === 0 : isQuiet)) findAwaits();
    looks++;
  });
}
