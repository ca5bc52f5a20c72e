import { greatest, sum } from 'd3-array';
import type { Model } from '../../model/model';
import { actorName } from '../../model/names';
import { HoldFlag } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import { type Blame, Cause, isOthers } from '../causes/cause';
import { lengthOf, nameKey, overlap } from '../queries';
import { requestOf, whoIs } from '../requests/owners';
import { bestStack } from '../user-path';
import { at, describeBlame, howOften, inCode, otherName, sentences } from '../wording';
import { type Block, findBlocks } from './blocks';
import { offCpuNote } from './descheduled';
import type { Context, Draft } from './finding';
import { caresAboutTime, isLibrarysOwn, isLineTold } from './harm';

const ADVICE: Partial<Record<Cause, string>> = {
  [Cause.Timer]:
    "Await the loop's own sleep instead of one that blocks the thread. If the sleep is inside a call that you cannot change, run that call in a worker thread or an executor.",
  [Cause.Io]:
    'Use the asynchronous form of the call, or run it in a worker thread or an executor and await the result.',
  [Cause.Lock]:
    'Do not wait for a thread or its lock on the loop: use an asynchronous lock, or move the call to a worker thread and await it.',
  [Cause.Gil]:
    'Move the work of the other threads to another process, so that they leave the GIL to the loop.',
  [Cause.Gc]: 'Allocate less, or keep fewer objects alive, so that collections are shorter.',
};
const ADVICE_FOR_WORK =
  'Move this work to a worker or an executor, or cut it into pieces and yield to the loop between them.';

/** What kept the step, if that was not its own code. */
function obstacleOf(block: Block): Blame | undefined {
  const { main } = block;
  return (isOthers(main.cause) || main.cause === Cause.Gc) && main.ms > lengthOf(block) / 2
    ? main
    : undefined;
}

function whereAndWhy(model: Model, block: Block): string {
  const { actor, code } = block;
  const obstacle = obstacleOf(block);
  const where = code ? ` ${inCode(model, code, actorName(model, actor))}`.trimEnd() : '';
  if (obstacle) return `${where}, because of ${describeBlame(model, obstacle)}`;
  const begins = at(model, model.actors.stack[actor]);
  return where || (begins && ` (the task was started${begins})`);
}

/** A library that loads or sets itself up harms nobody, unless a request or a tick waits for it. */
function isHarmless(model: Model, context: Context, block: Block): boolean {
  const { actor, victim, code, start, end } = block;
  const middle = (start + end) / 2;
  if (requestOf(model, actor, middle) !== NONE) return false;
  if (victim && caresAboutTime(model, context, victim.actor, middle)) return false;
  return code !== undefined && isLibrarysOwn(model, code.stack);
}

function draftOf(model: Model, context: Context, blocks: readonly Block[]): Draft {
  const { holds, actors } = model;
  const worst = greatest(blocks, lengthOf) ?? blocks[0];
  const { actor, thread, main, code, step } = worst;
  const victim = greatest(blocks, (block) => block.victim?.ms)?.victim;
  const obstacle = obstacleOf(worst);
  const costMs = sum(blocks, lengthOf);
  const stacks = [code?.stack ?? NONE, actors.stack[actor], holds.stack[step]];
  const open = holds.flags[step] & HoldFlag.Open ? ', and still did when the recording ended' : '';
  const culprits = new Set(blocks.map((block) => nameKey(model, block.actor)));
  const threads = new Set(blocks.map((block) => block.thread));
  return {
    kind: 'loop-blocked',
    summary: sentences(
      `${whoIs(model, actor, worst.start + lengthOf(worst) / 2)} blocked the event loop for ${formatDuration(lengthOf(worst))}${whereAndWhy(model, worst)}${open}.`,
      main.cause === Cause.Work && offCpuNote(model, thread, worst),
      victim &&
        `That kept ${otherName(model, victim.actor, actor)} waiting for up to ${formatDuration(victim.ms)}.`,
      howOften(blocks.length, costMs),
    ),
    advice: ADVICE[main.cause] ?? ADVICE_FOR_WORK,
    stack: bestStack(model, stacks),
    startMs: worst.start,
    endMs: worst.end,
    costMs,
    actors: [actor, victim?.actor ?? NONE, obstacle?.actor ?? NONE],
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
  return findBlocks(model, context)
    .map((blocks) => draftOf(model, context, blocks))
    .filter(({ stack }) => !isLineTold(model, context, stack));
}
