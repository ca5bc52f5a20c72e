import { greatest, group, sum } from 'd3-array';
import { ActorFlag, ActorKind, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName } from '../../model/names';
import { HoldFlag, WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { BlameSums } from '../causes/blame-sums';
import { type Blame, Cause } from '../causes/cause';
import { type Code, codeDuring } from '../causes/running-code';
import { TimeSplitter } from '../causes/time-splitter';
import { isInternal, isUserStack, nameKey, resourcesOfKind, type Stretch } from '../queries';
import { longReadySpans } from '../ready-spans';
import { at, describeBlame, inCode } from '../wording';
import type { Draft } from './finding';
import { findVictims, type Victim } from './loop-victims';

/** A step this long blocks the loop if another task is seen to wait for it. */
export const BLOCK_MS = 50;
/** And one this long even if none is: a request that arrives meanwhile leaves no trace. */
const UNWITNESSED_BLOCK_MS = 100;
const NEVER_ENDED_MS = 1000;

interface Block extends Stretch {
  readonly step: number;
  readonly actor: number;
  readonly ms: Milliseconds;
  readonly victim?: Victim;
  readonly code?: Code;
  readonly main: Blame;
}

function studyStep(model: Model, step: number, victim: Victim | undefined): Block {
  const [actor, start, end] = [
    model.holds.actor[step],
    model.holds.start[step],
    model.holds.end[step],
  ];
  const sums = new BlameSums(model);
  new TimeSplitter(model, { sleep: Cause.Timer, followSignals: false }).split(
    sums,
    actor,
    start,
    end,
  );
  const code = codeDuring(model, actor, { start, end });
  return { step, actor, start, end, ms: end - start, victim, code, main: sums.largestFirst()[0] };
}

/** A script that starts up, or a worker that computes, has its loop to itself. */
function matters(model: Model, block: Block, repeats: boolean): boolean {
  const { holds, actors, waits } = model;
  if (block.victim) return true;
  if (block.ms < UNWITNESSED_BLOCK_MS || isInternal(model, block.actor)) return false;
  if (actors.kind[block.actor] === ActorKind.Request) return true;
  const isOpen = holds.flags[block.step] & HoldFlag.Open && block.ms >= NEVER_ENDED_MS;
  const wait = block.code?.wait ?? NONE;
  if (wait !== NONE && waits.kind[wait] === WaitKind.Sleep) return true;
  if (!(actors.flags[holds.thread[block.step]] & ActorFlag.Main)) return false;
  return Boolean(isOpen) || (repeats && isUserStack(model, block.code?.stack ?? NONE));
}

function adviceFor({ main, code }: Block): string {
  switch (main.cause) {
    case Cause.Timer:
      return "Await the loop's own sleep instead of one that blocks the thread.";
    case Cause.Lock:
      return 'Do not wait for a thread or its lock on the loop: use an asynchronous lock, or move the call to a worker thread and await it.';
    case Cause.Gil:
      return 'Move the work of the other threads to another process, so that they leave the GIL to the loop.';
    case Cause.Gc:
      return 'Allocate less, or keep fewer objects alive, so that collections are shorter.';
    default:
      return main.cause === Cause.Io || code?.call
        ? 'Use the asynchronous form of the call, or run it in a worker thread or an executor and await the result.'
        : 'Move this work to a worker or an executor, or cut it into pieces and yield to the loop between them.';
  }
}

function draftOf(model: Model, blocks: readonly Block[]): Draft {
  const { holds, actors } = model;
  const worst = greatest(blocks, ({ ms }) => ms) ?? blocks[0];
  const { actor, main, code } = worst;
  const victim = greatest(blocks, (block) => block.victim?.ms)?.victim;
  const costMs = sum(blocks, ({ ms }) => ms);
  const stack =
    [code?.stack ?? NONE, actors.stack[actor], holds.stack[worst.step]].find(
      (each) => each !== NONE,
    ) ?? NONE;
  const isOthers = main.cause < Cause.Io && main.ms > worst.ms / 2;
  const where = isOthers
    ? `, because of ${describeBlame(model, main)}${main.cause === Cause.Lock ? ` (it waited${at(model, stack)})` : ''}`
    : code
      ? ` ${inCode(model, code, actorName(model, actor))}`
      : at(model, stack) && ` (the task begins${at(model, stack)})`;
  const open =
    holds.flags[worst.step] & HoldFlag.Open ? ', and still did when the recording ended' : '';
  const often =
    blocks.length > 1
      ? ` It did so ${formatCount(blocks.length, 'time')}, for ${formatDuration(costMs)} in all.`
      : '';
  const delayed = victim
    ? ` ${actorName(model, victim.actor)} had to wait up to ${formatDuration(victim.ms)}.`
    : '';
  const loop = holds.resource[worst.step];
  return {
    kind: 'loop-blocked',
    summary: `${actorName(model, actor)} blocked the event loop for ${formatDuration(worst.ms)}${where}${open}.${often}${delayed}`,
    advice: adviceFor(worst),
    stack,
    startMs: worst.start,
    endMs: worst.end,
    costMs,
    actors: [actor, victim?.actor ?? NONE, isOthers ? main.actor : NONE],
    resources: [loop, isOthers ? main.resource : NONE],
    explains: (blame) =>
      blame.cause === Cause.Loop || blame.cause === Cause.Gc
        ? blame.resource === loop && nameKey(model, blame.actor) === nameKey(model, actor)
        : blame.cause === Cause.Gil &&
          blame.actor === holds.thread[worst.step] &&
          blocks.some(({ start, end }) => blame.start < end && blame.end > start),
    dueTo: isOthers ? main : undefined,
  };
}

export function blockedLoops(model: Model): Draft[] {
  const { holds } = model;
  const blocks = resourcesOfKind(model, ResourceKind.Loop).flatMap((loop) => {
    const steps = model.index.holdsByResource
      .of(loop)
      .filter(
        (step) =>
          holds.end[step] - holds.start[step] >= BLOCK_MS && !(holds.flags[step] & HoldFlag.Lost),
      );
    if (steps.length === 0) return [];
    const victims = findVictims(model, longReadySpans(model, loop), steps);
    return Array.from(steps, (step) => studyStep(model, step, victims.get(step)));
  });
  // One slow function may stall many tasks, and samples may find one task on several of its lines.
  const functionOf = ({ actor, code }: Block): string => {
    if (!code || !isUserStack(model, code.stack)) return actorName(model, actor);
    const frame = model.stacks.site[code.stack];
    return `${model.frames.file[frame]} ${model.frames.name[frame]}`;
  };
  const byFunction = group(blocks, functionOf);
  // A step that the sampler missed goes with the other steps of its task.
  for (const [key, unplaced] of byFunction) {
    if (unplaced[0].code && isUserStack(model, unplaced[0].code.stack)) continue;
    const home = blocks.find(
      (block) => functionOf(block) !== key && actorName(model, block.actor) === key,
    );
    if (home && byFunction.delete(key)) byFunction.get(functionOf(home))?.push(...unplaced);
  }
  return [...byFunction.values()]
    .filter((alike) => alike.some((block) => matters(model, block, alike.length > 2)))
    .map((alike) => draftOf(model, alike));
}
