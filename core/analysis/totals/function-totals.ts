/** Where the time went, which is all that a trace without waits can tell. */
import type { Milliseconds, Model } from '../../model/model';
import { frameSite, textOf } from '../../model/names';
import type { FrameRow } from '../../model/rows';
import { NONE } from '../../model/table';
import type { FunctionTotals } from './totals';

const MOST_FUNCTIONS = 50;

/** Sums by the row of a name, with a frame that shows where it is. */
class SelfTimes {
  private readonly ms: Float64Array;
  private readonly count: Uint32Array;
  private readonly frame: Int32Array;

  constructor(size: number) {
    this.ms = new Float64Array(size);
    this.count = new Uint32Array(size);
    this.frame = new Int32Array(size);
  }

  add(key: number, ms: Milliseconds, frame: FrameRow): void {
    this.ms[key] += ms;
    if (this.count[key]++ === 0) this.frame[key] = frame;
  }

  subtract(key: number, ms: Milliseconds): void {
    this.ms[key] -= ms;
  }

  top(
    model: Model,
    source: FunctionTotals['source'],
    nameOf: (key: number) => number,
  ): FunctionTotals[] {
    const keys = [];
    for (let key = 0; key < this.ms.length; key++) if (this.ms[key] > 0) keys.push(key);
    return keys
      .sort((a, b) => this.ms[b] - this.ms[a])
      .slice(0, MOST_FUNCTIONS)
      .map((key) => ({
        name: textOf(model, nameOf(key)) || '(anonymous)',
        site: this.frame[key] === NONE ? undefined : frameSite(model, this.frame[key]),
        source,
        count: this.count[key],
        selfMs: this.ms[key],
      }));
  }
}

function fromSlices(model: Model): FunctionTotals[] {
  const { slices, stacks, index } = model;
  const { start, end, name, stack, depth } = slices;
  if (slices.length === 0) return [];
  const times = new SelfTimes(model.strings.length + 1);
  for (let actor = 0; actor < model.actors.length; actor++) {
    if (index.slicesByActor.count(actor) === 0) continue;
    const latestByDepth: number[] = [];
    const rows = index.slicesByActor.of(actor);
    for (let at = 0; at < rows.length; at++) {
      const slice = rows[at];
      const from = start[slice];
      times.add(
        name[slice] + 1,
        end[slice] - from,
        stack[slice] === NONE ? NONE : stacks.frame[stack[slice]],
      );
      const parent = depth[slice] > 0 ? latestByDepth[depth[slice] - 1] : undefined;
      if (parent !== undefined && end[parent] > from) {
        times.subtract(name[parent] + 1, Math.min(end[slice], end[parent]) - from);
      }
      latestByDepth[depth[slice]] = slice;
    }
  }
  return times.top(model, 'slices', (key) => key - 1);
}

function fromSamples(model: Model): FunctionTotals[] {
  const { samples, stacks, frames } = model;
  // The frames of one function differ by line; the first stands for all.
  const firstByFunction = new Map<number, number>();
  const functionOf = Int32Array.from(frames.name, (name, frame) => {
    const key = (name + 1) * (model.strings.length + 1) + frames.file[frame] + 1;
    if (!firstByFunction.has(key)) firstByFunction.set(key, frame);
    return firstByFunction.get(key) ?? frame;
  });
  const times = new SelfTimes(frames.length);
  for (let sample = 0; sample < samples.length; sample++) {
    if (samples.stack[sample] === NONE) continue;
    const frame = stacks.frame[samples.stack[sample]];
    times.add(functionOf[frame], samples.weight[sample], frame);
  }
  return times.top(model, 'samples', (frame) => frames.name[frame]);
}

export function totalFunctions(model: Model): FunctionTotals[] {
  return [...fromSlices(model), ...fromSamples(model)]
    .sort((a, b) => b.selfMs - a.selfMs)
    .slice(0, MOST_FUNCTIONS);
}
