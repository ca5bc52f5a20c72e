/** What keeps the process alive once the program's own async work is done, if it is no server. */
import { isMainThread } from 'node:worker_threads';
import { NoticeKind, PeerKind } from '../../../core/format/vocabulary';
import { activeHandles } from '../active-handles';
import { loadedBuiltin } from '../builtins';
import type { Site } from '../code/sites';
import { following } from '../following';
import { chores } from '../lifetime';
import { scheduledFor } from '../loop/callbacks';
import { writeNotice } from '../loop/notices';
import { work } from '../loop/tasks';
import type { Timer } from '../loop/timers';
import { isUsers } from '../loop/user-awaits';
import { childOf } from '../peers/children';
import { peerOf, type StreamHandle } from '../peers/sockets';
import { Word } from '../ring/pulse';
import { type Nanoseconds, NS_PER_MS, pulse } from '../ring/stream';
import { IoCallback } from './io';
import { runningWorkers } from './worker-exit';

const QUIET_FOR = 300 * NS_PER_MS;
/** Listing the handles of a server with many connections takes a while. */
const LOOK_EVERY = 1000 * NS_PER_MS;
const MAX_TIMERS = 1000;
const MAX_NOTICES = 100;

type Owner = object & { readonly _handle?: StreamHandle & { readonly reading?: boolean } };
type Keeper = readonly [name: string, peer?: string, site?: Site];

const watch = {
  isOn: false,
  timers: [] as Timer[],
  nextLookAt: 0 as Nanoseconds,
  noticed: new WeakSet<object>(),
  notices: 0,
};

export function watchTimer(timer: Timer): Timer {
  if (watch.isOn && watch.timers.length < MAX_TIMERS) watch.timers.push(timer);
  return timer;
}

const isOf = (owner: object, type: (abstract new () => object) | undefined): boolean =>
  type !== undefined && owner instanceof type;

function describe(owner: Owner): Keeper | undefined {
  const handle = owner._handle;
  const scheduled = handle && scheduledFor(handle);
  const callback = scheduled instanceof IoCallback ? scheduled : undefined;
  const madeAt = callback?.site;
  const site = [madeAt, callback?.taskSite].find(isUsers) ?? madeAt;
  if (isOf(owner, loadedBuiltin('child_process')?.ChildProcess))
    return ['child process', childOf(owner)?.address().name, site];
  if (isOf(owner, loadedBuiltin('net')?.Socket)) {
    const peer = handle?.reading ? peerOf(handle) : undefined;
    // A child's pipes go with the child.
    if (!peer || peer.address()?.kind === PeerKind.Child) return undefined;
    const name = handle?.fd === 0 ? 'standard input' : 'socket';
    return [name, peer.address()?.name, isUsers(madeAt) ? madeAt : (peer.firstUse ?? site)];
  }
  return /Watcher$/.test(owner.constructor?.name) ? ['file watcher', '', site] : undefined;
}

function notice(subject: object, kind: NoticeKind, [name, peer = '', site]: Keeper): void {
  if (watch.noticed.has(subject) || watch.notices++ >= MAX_NOTICES) return;
  watch.noticed.add(subject);
  writeNotice(kind, pulse[Word.Thread], site, name, peer);
}

function look(time: Nanoseconds): void {
  watch.timers = watch.timers.filter(({ timeout }) => !timeout._destroyed);
  // After a pause there may be work that is not known.
  if (work.size > 0 || following.pauses > 0) watch.nextLookAt = time + QUIET_FOR;
  if (time < watch.nextLookAt) return;
  watch.nextLookAt = time + LOOK_EVERY;

  const owners = activeHandles<Owner>();
  const servers = [loadedBuiltin('net')?.Server, loadedBuiltin('dgram')?.Socket];
  if (owners.some((owner) => servers.some((type) => isOf(owner, type)))) return;
  for (const owner of owners) {
    const keeper = describe(owner);
    if (keeper) notice(owner, NoticeKind.KeepsAlive, keeper);
  }
  for (const { handle, peer, site } of runningWorkers) {
    const keeper: Keeper = ['worker', peer?.address()?.name, site];
    if (handle.hasRef?.()) notice(handle, NoticeKind.KeepsAlive, keeper);
  }
  for (const timer of watch.timers) {
    if (!timer.timeout.hasRef()) continue;
    const kind = timer.isStale ? NoticeKind.StaleTimer : NoticeKind.KeepsAlive;
    const name = timer.timeout._repeat === null ? 'timer' : 'interval';
    // A timer that arms its successor is noticed once, by its line.
    notice(timer.site ?? timer, kind, [name, '', timer.site]);
  }
}

export function probeKeepAlive(): void {
  // A worker and a forked child are kept alive by their channel to the parent, as is meant.
  watch.isOn = isMainThread && !process.connected;
  if (watch.isOn) chores.push(look);
}
