/** Call stacks under a lane, one lane to a depth: from slices, or pieced together from samples. */
import { perModel } from '../../../core/analysis/per-model';
import type { Model } from '../../../core/model/model';
import type { ActorRow, StackRow, StringRow } from '../../../core/model/rows';
import { Accuracy } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { FIRST_IDENTITY, IDENTITY_COUNT } from '../../shared/colors';
import { labelOf } from '../../shared/label';
import { lazy, lazyByKey } from '../../shared/lazy';
import type { AnyRow } from '../../shared/rows';
import { type Band, drawBand } from '../pictures/band';
import { Pyramid, type Stretches } from '../pictures/pyramid';
import { rowsOfAll } from '../pyramids';
import type { Subject } from '../../shared/subject';
import { hashOf } from '../tones';
import { pyramidContent, withDuration } from './contents';
import type { Lane, LaneContent } from './lane';

/** Gives the colour of a name, by its row among the strings. */
export const nameShades = perModel((model): ((name: StringRow) => number) => {
  const shades = new Int8Array(model.strings.length).fill(NONE);
  return (name) => {
    if (name === NONE) return 0;
    if (shades[name] === NONE) shades[name] = hashOf(model.strings[name]) % IDENTITY_COUNT;
    return shades[name];
  };
});

export const sliceShades = perModel((model) => {
  const { name } = model.slices;
  const shadeOfName = nameShades(model);
  const shades = new Uint8Array(name.length);
  for (let row = 0; row < shades.length; row++) shades[row] = shadeOfName(name[row]);
  return shades;
});

interface Calls extends Stretches {
  /** 1 where the end was never seen, and so the length is not known. */
  readonly open?: Uint8Array;
  readonly nameOf: (row: AnyRow) => StringRow;
  readonly accuracyOf: (row: AnyRow) => Accuracy;
  readonly subjectOf: (row: AnyRow) => Subject;
}

function callsContent(model: Model, calls: Calls): LaneContent {
  const { rows, start, end, shades, nameOf, accuracyOf, subjectOf } = calls;
  const pyramid = new Pyramid({ rows, start, end, shades });
  const namesOf = lazyByKey((name: StringRow) => [labelOf(model, name)]);
  const band: Band = {
    pyramid,
    firstTone: FIRST_IDENTITY,
    accuracyOf,
    textsOf(row) {
      const names = namesOf(nameOf(row));
      return calls.open?.[row]
        ? [`${names[0]} · unfinished`, ...names]
        : withDuration(names, end[row] - start[row], accuracyOf(row));
    },
    cuttable: true,
  };
  return pyramidContent(pyramid, subjectOf, (buckets) => drawBand(band, buckets));
}

/** The slices of some actors by depth, each depth in the order of the index. */
export function slicesByDepth(
  { slices, index }: Model,
  actors: readonly ActorRow[],
): Uint32Array[] {
  const rows = rowsOfAll(index.slicesByActor, actors);
  const counts: number[] = [];
  for (let at = 0; at < rows.length; at++) {
    const depth = slices.depth[rows[at]];
    while (counts.length <= depth) counts.push(0);
    counts[depth]++;
  }
  const depths = counts.map((count) => new Uint32Array(count));
  counts.fill(0);
  for (let at = 0; at < rows.length; at++) {
    const depth = slices.depth[rows[at]];
    depths[depth][counts[depth]++] = rows[at];
  }
  return depths;
}

export function sliceLaneId(owner: string, depth: number): string {
  return `${owner}/slices/${depth}`;
}

export function sampleLaneId(owner: string, depth: number): string {
  return `${owner}/samples/${depth}`;
}

export function slicesContent(model: Model, rows: Uint32Array): LaneContent {
  const { start, end, name, open, accuracy } = model.slices;
  return callsContent(model, {
    rows,
    start,
    end,
    shades: sliceShades(model),
    nameOf: (row) => name[row],
    open,
    accuracyOf: (row) => (open[row] ? Accuracy.Inferred : accuracy[row]),
    subjectOf: (row) => ({ kind: 'slice', row }),
  });
}

export function sliceLanes(model: Model, owner: string, depths: readonly Uint32Array[]): Lane[] {
  return depths.map((rows, depth) => ({
    id: sliceLaneId(owner, depth),
    kind: 'calls',
    name: depth === 0 ? 'calls' : '',
    content: lazy(() => slicesContent(model, rows)),
  }));
}

export function sampleLanes(model: Model, owner: string, thread: ActorRow): Lane[] {
  const nameOf = (stack: StackRow): StringRow => model.frames.name[model.stacks.frame[stack]];
  return sampledCalls(model, thread).map(({ stack, start, end }, depth) => ({
    id: sampleLaneId(owner, depth),
    kind: 'calls',
    name: depth === 0 ? 'sampled stacks' : '',
    content: lazy(() =>
      callsContent(model, {
        rows: Uint32Array.from(stack.keys()),
        start: Float64Array.from(start),
        end: Float64Array.from(end),
        shades: Uint8Array.from(stack, (called) => nameShades(model)(nameOf(called))),
        nameOf: (call) => nameOf(stack[call]),
        accuracyOf: () => Accuracy.Sampled,
        subjectOf: (call) => {
          return { kind: 'call', row: stack[call], thread, start: start[call], end: end[call] };
        },
      }),
    ),
  }));
}

type CallsAtDepth = Record<'stack' | 'start' | 'end', number[]>;

/** A function that is on the stack in sample after sample is taken to be one call. */
function sampledCalls({ samples, stacks, frames, index }: Model, thread: ActorRow): CallsAtDepth[] {
  const depths: CallsAtDepth[] = [];
  const isSameFunction = (a: StackRow, b: StackRow): boolean =>
    frames.name[stacks.frame[a]] === frames.name[stacks.frame[b]] &&
    frames.file[stacks.frame[a]] === frames.file[stacks.frame[b]];
  let previous = -Infinity;
  for (const sample of index.samplesByThread.of(thread)) {
    const end = samples.time[sample];
    const weight = samples.weight[sample];
    // Sampling is never quite regular, so a sample that is a little late still joins the last.
    let continues = end - weight - previous < weight / 2;
    const start = continues ? previous : end - weight;
    const chain = [];
    for (let at = samples.stack[sample]; at !== NONE; at = stacks.caller[at]) chain.push(at);
    chain.reverse().forEach((stack, depth) => {
      const calls = (depths[depth] ??= { stack: [], start: [], end: [] });
      const last = calls.stack.length - 1;
      continues &&= calls.end[last] === previous && isSameFunction(calls.stack[last], stack);
      if (continues) {
        calls.end[last] = end;
        return;
      }
      calls.stack.push(stack);
      calls.start.push(start);
      calls.end.push(end);
    });
    previous = end;
  }
  return depths;
}
