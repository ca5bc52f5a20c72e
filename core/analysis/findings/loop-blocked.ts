import { greatest, sum } from 'd3-array';
import type { Model } from '../../model/model';
import { actorName } from '../../model/names';
import type { FrameRow, StackRow } from '../../model/rows';
import { HoldFlag } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { type Blame, Cause, isOthers } from '../causes/cause';
import type { Code } from '../causes/running-code';
import { lengthOf, nameKey, overlap } from '../queries';
import { requestOf, routeName, whoIs } from '../requests/owners';
import { BLOCK } from '../thresholds';
import { bestStack } from '../user-path';
import { at, describeBlame, howOften, inCode, otherName, sentences } from '../wording';
import { type Block, findBlocks } from './blocks';
import { offCpuNote } from './descheduled';
import type { Context, Draft } from './finding';
import { caresAboutTime, isColdStart, isLibrarysOwn, isLineTold, isStartingUp } from './harm';
import { unreadRequest } from './loop-victims';

const ADVICE: Partial<Record<Cause, string>> = {
  [Cause.Timer]:
    "Await the loop's own sleep instead of one that blocks the thread. If the sleep is inside a call that you cannot change, run that call in a worker thread or an executor.",
  [Cause.Io]:
    'Use the asynchronous form of the call, or run it in a worker thread or an executor and await the result.',
  [Cause.Lock]:
    'Do not wait for a thread or its lock on the loop: use an asynchronous lock, or move the call to a worker thread and await it.',
  [Cause.Gil]:
    'Move the work of the other threads to another process, so that they leave the GIL to the loop.',
};
const ADVICE_FOR_WORK =
  'Make this work cheaper or keep its result. Failing that, move it to a worker or an executor, or cut it into pieces and yield to the loop between them.';

const ADVICE_FOR_GEVENT =
  "Under gevent this call does not yield. For a driver written in C, give it a wait callback (for psycopg2, psycogreen.gevent.patch_psycopg()) or run it in the hub's thread pool. Otherwise call monkey.patch_all() before any other import.";

function adviceFor(model: Model, { actor, main, code }: Block): string {
  const { name, process } = model.actors;
  const greenlet = model.strings.indexOf('main greenlet');
  const isGevent =
    greenlet >= 0 && name.some((each, row) => each === greenlet && process[row] === process[actor]);
  if (isGevent && (main.cause === Cause.Io || main.cause === Cause.Timer)) return ADVICE_FOR_GEVENT;
  return adviceToReuse(code) ?? ADVICE[main.cause] ?? ADVICE_FOR_WORK;
}

/** Time that goes to a library's constructor is usually spent on making the same thing again. */
export function adviceToReuse(code: Code | undefined): string | undefined {
  return /\.__init__$|^new /.test(code?.call ?? '')
    ? 'Making this object is what takes the time. Make it once, and use it for every call.'
    : undefined;
}

/** What kept the step, if that was not its own code. */
function obstacleOf(block: Block): Blame | undefined {
  const { main } = block;
  return isOthers(main.cause) && main.ms > lengthOf(block) / 2 ? main : undefined;
}

function whereAndWhy(model: Model, block: Block): string {
  const { actor, code } = block;
  const obstacle = obstacleOf(block);
  const where = code ? ` ${inCode(model, code, actorName(model, actor))}`.trimEnd() : '';
  if (obstacle) return `${where}, because of ${describeBlame(model, obstacle)}`;
  const begins = at(model, model.actors.stack[actor]);
  return where || (begins && ` (the task was started${begins})`);
}

/**
 * A step that stands for very many awaits is a loop whose awaits never gave way. The line to change
 * is then in the task's own function, wherever below it the time went.
 */
function starvingAwait(model: Model, { step, actor, code }: Block): StackRow {
  const { holds, stacks, frames, actors } = model;
  if (!code || holds.count[step] < BLOCK.starvingSteps) return NONE;
  const isOwn = (frame: FrameRow): boolean =>
    frames.isUser[frame] === 1 && frames.name[frame] === actors.name[actor];
  let stack = code.stack;
  while (stack !== NONE && !isOwn(stacks.frame[stack])) stack = stacks.caller[stack];
  return stack === NONE ? code.stack : stack;
}

const ADVICE_FOR_AWAITS =
  'Awaiting what is already settled does not let timers or I/O in. Await a timer in this loop, or an immediate now and then.';

/** A library that loads or sets itself up harms nobody, unless a request or a tick waits for it. */
function isHarmless(model: Model, context: Context, block: Block): boolean {
  const { actor, victim, code, start, end } = block;
  if (model.holds.flags[block.step] & HoldFlag.Open && end - start >= BLOCK.neverEndedMs)
    return false;
  const middle = (start + end) / 2;
  const request = requestOf(model, actor, middle);
  if (request !== NONE)
    return isColdStart(model, request) && isLibrarysOwn(model, code?.stack ?? NONE);
  // The first step of a server's own script sets it up, and nobody is there yet to wait for it.
  const isFirst = block.step === model.index.stepsByThread.of(block.thread)[0];
  if (isFirst && !victim && isStartingUp(model, actor, end)) return true;
  if (victim && caresAboutTime(model, context, victim.actor, middle)) return false;
  return code !== undefined && isLibrarysOwn(model, code.stack);
}

function draftOf(model: Model, context: Context, blocks: readonly Block[]): Draft {
  const { holds, actors } = model;
  const worst = greatest(blocks, lengthOf) ?? blocks[0];
  const { actor, thread, main, code, step } = worst;
  const victim = greatest(blocks, (block) => block.victim?.ms)?.victim;
  const unread = victim ? undefined : unreadRequest(model, step);
  const obstacle = obstacleOf(worst);
  const costMs = sum(blocks, lengthOf);
  const awaitedAt = starvingAwait(model, worst);
  const how =
    awaitedAt === NONE
      ? whereAndWhy(model, worst)
      : ` with ${formatCount(holds.count[step], 'await')}${at(model, awaitedAt)} that never gave way`;
  const stacks = [awaitedAt, code?.stack ?? NONE, actors.stack[actor], holds.stack[step]];
  const open = holds.flags[step] & HoldFlag.Open ? ', and still did when the recording ended' : '';
  const culprits = new Set(blocks.map((block) => nameKey(model, block.actor)));
  const threads = new Set(blocks.map((block) => block.thread));
  return {
    kind: 'loop-blocked',
    summary: sentences(
      `${whoIs(model, actor, worst.start + lengthOf(worst) / 2)} blocked the event loop for ${formatDuration(lengthOf(worst))}${how}${open}.`,
      main.cause === Cause.Work && offCpuNote(model, thread, worst),
      victim &&
        `That kept ${otherName(model, victim.actor, actor)} waiting for up to ${formatDuration(victim.ms)}.`,
      unread &&
        `That kept a request to ${routeName(model, unread.request)} unread for ${formatDuration(unread.ms)}.`,
      howOften(blocks.length, costMs),
    ),
    advice: awaitedAt === NONE ? adviceFor(model, worst) : ADVICE_FOR_AWAITS,
    stack: bestStack(model, stacks),
    startMs: worst.start,
    endMs: worst.end,
    costMs,
    actors: [actor, (victim ?? unread)?.actor ?? NONE, obstacle?.actor ?? NONE],
    resources: [holds.resource[step], obstacle?.resource ?? NONE],
    explains: (blame) =>
      blame.cause !== Cause.Lock &&
      (culprits.has(nameKey(model, blame.actor)) || threads.has(blame.actor)) &&
      blocks.some((block) => overlap(blame.start, blame.end, block) > 0),
    dueTo: obstacle,
    isHarmless: blocks.every((block) => isHarmless(model, context, block)),
  };
}

export function blockedLoops(model: Model, context: Context): Draft[] {
  return findBlocks(model)
    .map((blocks) => draftOf(model, context, blocks))
    .filter(({ stack }) => !isLineTold(model, context, stack));
}
