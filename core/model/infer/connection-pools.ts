/** The connections to one peer, or the workers of one script, are a pool once calls queue for them. */
import { bisectRight, group, merge, min } from 'd3-array';
import { ActorKind, Outcome, PeerKind } from '../../format/vocabulary';
import { calledFrame, isUserStack, packageOf } from '../call-names';
import type { Model } from '../model';
import { peakOf } from '../stretches';
import { framesOf, textOf } from '../names';
import type { FrameRow, StackRow, WaitRow } from '../rows';
import { WaitKind } from '../schema';
import { NONE } from '../table';
import { ChannelReader, isUnexplained, siteOfWait, type Use, usesChannel } from './channel-queues';
import type { InferredHold, InferredPool, Queued } from './inferred-pool';
import { waitBefore } from './lookups';

/** A call that has got nowhere for this long is starved, not merely about to be sent. */
const SHORTEST_STARVATION_MS = 100;

const POOL_WORD = /pool/i;

/** Equal for the calls of one process to one address or one script's workers. */
type PeerKey = number;

/**
 * The signs of where a call was heading, the surest first: its line, its name and its package. A
 * call through something named a pool may also go by the function that it is in.
 */
function headings(model: Model, wait: WaitRow, asksPool: boolean): string[] {
  const { frames, actors, waits } = model;
  const called = calledFrame(model, waits.stack[wait]);
  if (called === NONE) return [];
  const site = siteOfWait(model, wait);
  const signs = [site, `call ${frames.name[called]}`];
  // A library's own sleeps are many, so only the line or the call speaks for one of those.
  if (waits.kind[wait] !== WaitKind.Sleep) signs.push(packageOf(model, called));
  if (asksPool) signs.push(`in ${frames.name[site]} ${frames.file[site]}`, 'anywhere');
  const process = actors.process[waits.actor[wait]];
  return signs.filter((sign) => sign !== '').map((sign) => `${process} ${sign}`);
}

function namesPool(model: Model, wait: WaitRow): boolean {
  const called = calledFrame(model, model.waits.stack[wait]);
  return (
    called !== NONE &&
    POOL_WORD.test(textOf(model, model.frames.name[called]) + packageOf(model, called))
  );
}

/** A wait in a library's call that sent nothing, and was never satisfied. */
function isStarved(model: Model, wait: WaitRow): boolean {
  const { kind, outcome, start, woken, target, peerKind } = model.waits;
  if (woken[wait] - start[wait] < SHORTEST_STARVATION_MS || outcome[wait] === Outcome.Lost)
    return false;
  if (peerKind[wait] !== PeerKind.Unknown) return false;
  const byTimer = target[wait] !== NONE && model.actors.kind[target[wait]] === ActorKind.Timer;
  if (kind[wait] !== WaitKind.Sleep && !byTimer)
    return isUnexplained(model, wait) && outcome[wait] !== Outcome.Done && target[wait] === NONE;
  // A sleep that follows the call's own I/O is a pause before it tries again.
  const before = waitBefore(model, wait);
  return before === NONE || siteOfWait(model, before) !== siteOfWait(model, wait);
}

/** The starved waits by the peer that their like reached, where that is only one. */
function findStarved(
  model: Model,
  byPeer: Map<PeerKey, WaitRow[]>,
): Map<PeerKey | null, WaitRow[]> {
  const { waits } = model;
  const isNetwork = (wait: WaitRow): boolean => waits.peerKind[wait] === PeerKind.Network;
  const starved = [];
  for (let wait = 0; wait < waits.length; wait++) if (isStarved(model, wait)) starved.push(wait);
  if (starved.length === 0) return new Map();
  const reached = new Map<string, PeerKey | null>();
  for (const [peer, calls] of byPeer) {
    const byStack = new Map(calls.map((wait) => [waits.stack[wait], wait]));
    for (const heading of [...byStack.values()].flatMap((wait) =>
      headings(model, wait, isNetwork(wait)),
    )) {
      reached.set(heading, reached.has(heading) && reached.get(heading) !== peer ? null : peer);
    }
  }
  const peerOf = (wait: WaitRow): PeerKey | null => {
    const signs = headings(model, wait, namesPool(model, wait));
    return signs.map((sign) => reached.get(sign)).find((peer) => peer !== undefined) ?? null;
  };
  return group(starved, peerOf);
}

/** A call that later ones overtook was not in line for a connection: it was lost some other way. */
function notOvertaken(
  { waits }: Model,
  starved: readonly WaitRow[],
  calls: readonly WaitRow[],
): WaitRow[] {
  if (starved.length === 0) return [];
  // Only a user's first call on a channel shows that it got one; a holder goes on calling.
  const firstCalls = group(calls, (wait) => waits.actor[wait]);
  const asked = Float64Array.from(
    firstCalls.values(),
    (own) => min(own, (wait) => waits.start[wait]) ?? 0,
  ).sort();
  return starved.filter((wait) => {
    const next = asked[bisectRight(asked, waits.start[wait] + SHORTEST_STARVATION_MS)];
    return !(next < waits.woken[wait] - SHORTEST_STARVATION_MS);
  });
}

/** Taking an idle connection leaves no trace, but others were seen to queue on that same line. */
function takenAt(model: Model, used: StackRow, askedAt: readonly StackRow[]): StackRow {
  const { frames, stacks } = model;
  const path = framesOf(model, used);
  const comesBefore = (stack: StackRow): boolean => {
    const site = stacks.site[stack];
    const isAbove = (frame: FrameRow): boolean =>
      frames.name[frame] === frames.name[site] &&
      frames.file[frame] === frames.file[site] &&
      frames.line[frame] >= frames.line[site];
    return path.some(isAbove);
  };
  return askedAt.find(comesBefore) ?? used;
}

/** Whoever uses a channel holds it until its last call, or until it lets the next in line have it. */
export function holdsOn(
  model: Model,
  uses: readonly Use[],
  placeOf: (use: Use) => StackRow,
): InferredHold[] {
  const holds: InferredHold[] = [];
  for (let at = 0; at < uses.length; at++) {
    const use = uses[at];
    const last = holds.at(-1);
    const end = model.waits.woken[use.wait];
    if (last && uses[at - 1].work === use.work) {
      last.end = end;
      continue;
    }
    if (last && use.queued) last.end = use.since;
    const start = Math.min(end, Math.max(use.since, last?.end ?? 0));
    holds.push({ actor: use.user, stack: placeOf(use), start, end });
  }
  return holds;
}

function nameOf(model: Model, wait: WaitRow, count: number): string {
  const peer = textOf(model, model.waits.peer[wait]);
  if (model.waits.peerKind[wait] === PeerKind.Worker)
    return `${count > 1 ? 'workers' : 'worker'}${peer && ` of ${peer}`}`;
  return `${count > 1 ? 'connections' : 'connection'}${peer && ` to ${peer}`}`;
}

function poolOf(
  model: Model,
  reader: ChannelReader,
  calls: readonly WaitRow[],
  unanswered: readonly WaitRow[],
): InferredPool[] {
  const { waits } = model;
  const starved = notOvertaken(model, unanswered, calls);
  const all = Array.from(group(calls, (wait) => waits.channel[wait]).values(), (ofChannel) =>
    reader.read(
      ofChannel.sort((a, b) => waits.woken[a] - waits.woken[b] || waits.start[a] - waits.start[b]),
    ),
  ).filter((uses) => uses.length > 0);
  const channels = starved.length > 0 ? all : all.filter((uses) => uses.some((use) => use.queued));
  if (channels.length === 0) return [];
  const queued: Queued[] = [
    ...channels.flatMap((uses) =>
      uses.map((use) => use.queued).filter((turn) => turn !== undefined),
    ),
    ...starved.map((wait) => ({ wait, until: waits.woken[wait], waker: NONE, wasStarved: true })),
  ];
  const asked = new Set(
    queued.filter(({ wait }) => !usesChannel(model, wait)).map(({ wait }) => waits.stack[wait]),
  );
  const askedAt = [...asked].filter((stack) => isUserStack(model, stack));
  const places = new Map<StackRow, StackRow>();
  const placeOf = ({ wait, queued: turn }: Use): StackRow => {
    const stack = waits.stack[turn?.wait ?? wait];
    if (!places.has(stack)) places.set(stack, turn ? stack : takenAt(model, stack, askedAt));
    return places.get(stack) ?? stack;
  };
  const process = model.actors.process[waits.actor[calls[0]]];
  const lastStarved = starved.reduce((latest, wait) => Math.max(latest, waits.woken[wait]), 0);
  const byChannel = channels.map((uses) => {
    const own = holdsOn(model, uses, placeOf);
    const last = own[own.length - 1];
    // Nobody got this connection again though others starved, so its last user still had it.
    if (last.end < lastStarved - SHORTEST_STARVATION_MS)
      Object.assign(last, { end: model.processes[process].end, isOpen: true });
    return own;
  });
  const holds = merge<InferredHold>(byChannel);
  const capacity = peakOf(holds);
  const [peer, peerKind] = [waits.peer[calls[0]], waits.peerKind[calls[0]]];
  return [
    { process, name: nameOf(model, calls[0], capacity), capacity, peer, peerKind, queued, holds },
  ];
}

export function findConnectionPools(model: Model): InferredPool[] {
  const { waits, actors } = model;
  const calls = [];
  for (let wait = 0; wait < waits.length; wait++) if (usesChannel(model, wait)) calls.push(wait);
  if (calls.length === 0) return [];
  const byPeer = group(calls, (wait): PeerKey => {
    const peer =
      (waits.peer[wait] + 1) * model.processes.length + actors.process[waits.actor[wait]];
    return 2 * peer + Number(waits.peerKind[wait] === PeerKind.Worker);
  });
  const starved = findStarved(model, byPeer);
  const reader = new ChannelReader(model, calls);
  return [...byPeer].flatMap(([peer, own]) => poolOf(model, reader, own, starved.get(peer) ?? []));
}
