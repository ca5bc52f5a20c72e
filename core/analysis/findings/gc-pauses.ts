/** Garbage collection that stops a program for long, or for much of its time. */
import { greatest, sum } from 'd3-array';
import { HEAP_BYTES, HEAP_OBJECTS, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { textOf } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import type { CollectionRow, ProcessRow } from '../../model/rows';
import { RequestOrigin } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatCount, formatDuration, formatNumber } from '../../text/units';
import { Cause } from '../causes/cause';
import { mostCpu, sampledCode } from '../causes/running-code';
import {
  allThreads,
  isKind,
  isMainThread,
  isUserStack,
  lengthOf,
  stepOfThread,
  type Stretch,
} from '../queries';
import { BLOCK, GC } from '../thresholds';
import { at, percent, sentences } from '../wording';
import { isLongWithoutGc } from './blocks';
import { ownMs } from './descheduled';
import type { Context, Draft } from './finding';
import { warmFrom } from './harm';

/** From a process's first answer or tick to its last; of no length if it has none. */
function inService(model: Model, { series }: Context, process: ProcessRow): Stretch {
  const { requests, actors } = model;
  let [start, end] = [warmFrom(model)[process], -Infinity];
  for (let row = 0; row < requests.length; row++) {
    if (requests.origin[row] !== RequestOrigin.Request) continue;
    if (actors.process[requests.actor[row]] !== process) continue;
    end = Math.max(end, requests.end[row]);
  }
  for (const { actor, inLibrary, ticks } of series) {
    if (inLibrary || actors.process[actor] !== process) continue;
    [start, end] = [Math.min(start, ticks.time[0]), Math.max(end, ticks.time[ticks.length - 1])];
  }
  return start < end ? { start, end } : { start: 0, end: 0 };
}

/** The readings of a counter just after a stretch begins, and just after it ends. */
function readingsOf(model: Model, process: ProcessRow, name: string, within: Stretch): number[] {
  const { counters, counterValues, index } = model;
  const counter = counters.name.findIndex(
    (text, row) => counters.process[row] === process && textOf(model, text) === name,
  );
  const rows = index.valuesByCounter.of(counter);
  if (rows.length === 0) return [];
  const readingAfter = (time: Milliseconds): number =>
    counterValues.value[
      rows[Math.min(rows.length - 1, firstAfter(rows, counterValues.time, time))]
    ];
  return [readingAfter(within.start), readingAfter(within.end)];
}

function tellHeap(
  model: Model,
  process: ProcessRow,
  within: Stretch,
): { told: string; grew: boolean } {
  const [before, after] = readingsOf(model, process, HEAP_BYTES, within);
  if (after === undefined) return { told: 'The size of the heap was not recorded.', grew: false };
  const [, objects] = readingsOf(model, process, HEAP_OBJECTS, within);
  const megabytes = (bytes: number): string => `${formatNumber(Math.round(bytes / 1e6))} MB`;
  const grew = after > 1.5 * before;
  const size = grew
    ? `grew from ${megabytes(before)} to ${megabytes(after)}`
    : `was about ${megabytes(after)}`;
  return {
    told: `The heap ${size}${objects ? `, with ${formatCount(objects, 'object')} to walk` : ''}.`,
    grew,
  };
}

function adviceFor(runtime: string, grew: boolean): string {
  const leak = grew
    ? 'Find what keeps the new objects alive, such as a cache or a list that is never emptied, and bound it. '
    : '';
  return runtime.startsWith('Python')
    ? `${leak}A full collection walks every live object: call gc.freeze() once long-lived data is loaded, or raise the thresholds with gc.set_threshold().`
    : `${leak}A collection costs by what survives it: keep fewer objects alive, or let short-lived ones die young with a larger --max-semi-space-size.`;
}

/** A step that blocks its loop by its own work is the cause of the collections in it. */
function isPartOfBlock(model: Model, row: CollectionRow): boolean {
  const { holds, collections } = model;
  const step = stepOfThread(model, collections.thread[row], collections.start[row]);
  return (
    step !== NONE &&
    holds.end[step] - holds.start[step] >= BLOCK.unwitnessedMs &&
    isKind(model, holds.resource[step], ResourceKind.Loop) &&
    isLongWithoutGc(model, step)
  );
}

function draftOf(model: Model, context: Context, process: ProcessRow): Draft[] {
  const { collections, index } = model;
  const { runtime, name } = model.processes[process];
  // A collection stops every thread of a Python, but only its own thread of a Node.
  const all = allThreads(model)
    .filter((thread) => model.actors.process[thread] === process)
    .filter((thread) => runtime.startsWith('Python') || isMainThread(model, thread))
    .flatMap((thread) => Array.from(index.collectionsByThread.of(thread)))
    .filter((row) => !isPartOfBlock(model, row));
  const stretchOf = (row: CollectionRow): Stretch => ({
    start: collections.start[row],
    end: collections.end[row],
  });
  const msOf = (row: CollectionRow): Milliseconds => lengthOf(stretchOf(row));
  // A collection never waits, so what it had less of than its length in CPU went to a busy machine.
  const isLong = (row: CollectionRow): boolean =>
    msOf(row) >= GC.pauseMs &&
    mostCpu(model, collections.thread[row], stretchOf(row)) >= GC.pauseMs;
  const service = inService(model, context, process);
  const felt = all.filter(
    (row) => collections.end[row] > service.start && collections.start[row] < service.end,
  );
  const feltMs = sum(felt, msOf);
  const ownShare =
    felt.length > 0 ? ownMs(model, collections.thread[felt[0]], service) / lengthOf(service) : 0;
  const isHarmful =
    felt.some(isLong) ||
    (feltMs * ownShare >= GC.totalMs && feltMs >= GC.share * lengthOf(service));
  const rows = isHarmful ? felt : all.filter(isLong);
  const worst = greatest(rows, msOf);
  if (worst === undefined) return [];
  const [thread, costMs] = [collections.thread[worst], sum(rows, msOf)];
  const within = isHarmful ? service : stretchOf(worst);
  const { told, grew } = tellHeap(model, process, within);
  const stack =
    (sampledCode(model, thread, stretchOf(worst)) ?? sampledCode(model, thread, within))?.stack ??
    NONE;
  const inAll = isHarmful
    ? `, and took ${percent(Math.min(1, feltMs / lengthOf(service)))} of the time in which it had work to do`
    : '';
  return [
    {
      kind: 'gc-pauses',
      summary: sentences(
        `Garbage collection stopped ${name} for up to ${formatDuration(msOf(worst))} at a time${inAll}.`,
        told,
        isUserStack(model, stack) && `It was set off by allocation${at(model, stack)}.`,
      ),
      advice: adviceFor(runtime, grew),
      stack,
      startMs: collections.start[worst],
      endMs: collections.end[worst],
      costMs,
      actors: [thread],
      resources: [],
      isHarmless: !isHarmful,
      explains: ({ cause, actor }) =>
        cause === Cause.Gc && (actor === NONE || model.actors.process[actor] === process),
    },
  ];
}

export function gcPauses(model: Model, context: Context): Draft[] {
  if (model.collections.length === 0) return [];
  return [...model.processes.keys()].flatMap((process) => draftOf(model, context, process));
}
