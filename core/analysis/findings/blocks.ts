/** Finds the long steps on event loops, and which of them are in somebody's way. */
import { group } from 'd3-array';
import { ActorKind, Feature, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName } from '../../model/names';
import type { ActorRow, HoldRow, ResourceRow } from '../../model/rows';
import { HoldFlag, State, WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { BlameSums } from '../causes/blame-sums';
import { spanAt } from '../causes/blockers';
import { type Blame, Cause } from '../causes/cause';
import { blameAroundCollections } from '../causes/collections';
import { type Code, codeDuring } from '../causes/running-code';
import { TimeSplitter } from '../causes/time-splitter';
import { wakerOf } from '../causes/wakers';
import {
  isInternal,
  isMainThread,
  isThread,
  isUserStack,
  lengthOf,
  observes,
  resourcesOfKind,
  type Stretch,
} from '../queries';
import { longReadySpans } from '../ready-spans';
import { requestOf } from '../requests/owners';
import { BLOCK, SYMPTOM_SHARE } from '../thresholds';
import { ownMs, wasDescheduled } from './descheduled';
import { findVictims, type Victim } from './loop-victims';

export interface Block extends Stretch {
  /** A row of the holds. */
  readonly step: HoldRow;
  readonly actor: ActorRow;
  readonly thread: ActorRow;
  readonly victim?: Victim;
  readonly code?: Code;
  /** What most of the step went to. */
  readonly main: Blame;
  /** Its length, less the time in which the machine had no core for it. */
  readonly ownMs: Milliseconds;
}

function blocksOn(model: Model, loop: ResourceRow): Block[] {
  const { holds } = model;
  const steps = model.index.holdsByResource
    .of(loop)
    .filter(
      (step) =>
        holds.end[step] - holds.start[step] >= BLOCK.witnessedMs &&
        !(holds.flags[step] & HoldFlag.Lost),
    );
  if (steps.length === 0) return [];
  const victims = findVictims(model, longReadySpans(model, loop), steps);
  const splitter = new TimeSplitter(model, { sleep: Cause.Timer, followSignals: false });
  return Array.from(steps, (step) => {
    const [actor, thread] = [holds.actor[step], holds.thread[step]];
    const stretch = { start: holds.start[step], end: holds.end[step] };
    const sums = new BlameSums(model);
    splitter.split(sums, actor, stretch.start, stretch.end);
    const own = ownMs(model, thread, stretch);
    // Work that would be a block without the collections that it sets off is their cause.
    const isOwnWork = isLongWithoutGc(model, step);
    const [main] = sums.largestFirst().filter(({ cause }) => !isOwnWork || cause !== Cause.Gc);
    const code = codeDuring(model, actor, stretch);
    return { ...stretch, step, actor, thread, victim: victims.get(step), code, main, ownMs: own };
  }).filter((block) =>
    block.main.cause === Cause.Work
      ? !wasDescheduled(model, block.thread, block, BLOCK.witnessedMs)
      : block.ownMs >= BLOCK.witnessedMs,
  );
}

function collectingIn(model: Model, step: HoldRow): Blame | undefined {
  const { thread, start, end, actor } = model.holds;
  const sums = new BlameSums(model);
  blameAroundCollections(
    model,
    sums,
    thread[step],
    Cause.Work,
    start[step],
    end[step],
    actor[step],
    NONE,
    NONE,
  );
  return sums.blames.find(({ cause }) => cause === Cause.Gc);
}

export function isLongWithoutGc(model: Model, step: HoldRow): boolean {
  const { thread, start, end } = model.holds;
  const stretch = { start: start[step], end: end[step] };
  const working = 1 - (collectingIn(model, step)?.ms ?? 0) / lengthOf(stretch);
  return working * ownMs(model, thread[step], stretch) >= BLOCK.unwitnessedMs;
}

/** Whether a task deals with what comes from outside, so that more may come while it runs. */
function handlesInput({ actors, spans, index }: Model, actor: ActorRow): boolean {
  // Something called for a callback, and may call again.
  if (actors.kind[actor] === ActorKind.Callback) return true;
  return index.spansByActor.of(actor).some((span) => spans.state[span] === State.Io);
}

/** Whether a task is the program's first, or one that the first is waiting for. */
function isScript(model: Model, task: ActorRow, time: Milliseconds): boolean {
  const { parent, kind } = model.actors;
  if (kind[task] === ActorKind.Callback) return false;
  for (
    let child = task;
    parent[child] !== NONE && !isThread(model, parent[child]);
    child = parent[child]
  ) {
    const span = parent[child] < child ? spanAt(model, parent[child], time) : NONE;
    if (span === NONE || wakerOf(model, span) !== child) return false;
  }
  return true;
}

/** A script that works through its steps, or a worker that computes, has its loop to itself. */
function matters(model: Model, block: Block, repeats: boolean): boolean {
  const { holds, actors, waits } = model;
  const { actor, code } = block;
  if (block.victim) return true;
  if (block.ownMs < BLOCK.unwitnessedMs) return false;
  if (requestOf(model, actor, block.start + lengthOf(block) / 2) !== NONE) return true;
  // A library's callback is often how the user's handler is reached.
  if (isInternal(model, actor) && !isUserStack(model, code?.stack ?? NONE)) return false;
  const waitKind = code && code.wait !== NONE ? waits.kind[code.wait] : undefined;
  if (waitKind === WaitKind.Sleep) return true;
  if (!isMainThread(model, block.thread)) return false;
  if (waitKind === WaitKind.Resource || waitKind === WaitKind.Join) return true;
  // A trace with nothing but steps can neither show a witness nor clear a step.
  if (!observes(model, actors.process[actor], Feature.Locks | Feature.Samples | Feature.Gc))
    return true;
  if (holds.flags[block.step] & HoldFlag.Open && lengthOf(block) >= BLOCK.neverEndedMs) return true;

  return (
    !isScript(model, actor, block.start) &&
    isUserStack(model, code?.stack ?? NONE) &&
    (repeats || handlesInput(model, actor))
  );
}

/**
 * The blocks that matter, by their root cause. That is a function rather than a task or a line: one
 * slow function may stall many tasks, and the sampler may find it on any of its lines.
 */
export function findBlocks(model: Model): Block[][] {
  const { stacks, frames } = model;
  // Collections have a finding of their own.
  const isCollection = (block: Block): boolean => {
    const collecting = collectingIn(model, block.step);
    return (
      collecting !== undefined &&
      collecting.ms >= SYMPTOM_SHARE * lengthOf(block) &&
      !isLongWithoutGc(model, block.step)
    );
  };
  const blocks = resourcesOfKind(model, ResourceKind.Loop)
    .flatMap((loop) => blocksOn(model, loop))
    .filter((block) => !isCollection(block));
  const functionOf = ({ code }: Block): string | undefined => {
    if (!code || !isUserStack(model, code.stack)) return undefined;
    return `${frames.file[stacks.site[code.stack]]} ${frames.name[stacks.site[code.stack]]}`;
  };
  // A step that the sampler missed goes with the other steps of its task.
  const usual = new Map<string, string | undefined>();
  for (const block of blocks) {
    if (functionOf(block)) usual.set(actorName(model, block.actor), functionOf(block));
  }
  const rootOf = (block: Block): string => {
    const name = actorName(model, block.actor);
    return `${isMainThread(model, block.thread)} ${functionOf(block) ?? usual.get(name) ?? name}`;
  };
  return [...group(blocks, rootOf).values()].filter((alike) =>
    alike.some((block) => matters(model, block, alike.length > 2)),
  );
}
