/** The rows of a model as slices and instants, with what they know in their arguments. */
import type { Model } from '../model/model';
import { actorName, frameSite, resourceName, siteOf, STATE_NAMES, textOf } from '../model/names';
import type { ActorRow, GapRow, HoldRow, StackRow } from '../model/rows';
import { Accuracy, State } from '../model/schema';
import { NONE } from '../model/table';
import type { Instant, Slice } from './lane';

const ACCURACY_NAMES = {
  [Accuracy.Exact]: undefined,
  [Accuracy.Sampled]: 'sampled',
  [Accuracy.Inferred]: 'inferred',
};

/** `facts` that are not undefined, added to the arguments that a row came with. */
function argsOf(facts: Record<string, unknown>, given = ''): string | undefined {
  const added = JSON.stringify(facts);
  if (added === '{}') return given || undefined;
  return given && given !== '{}' ? `${given.slice(0, -1)},${added.slice(1)}` : added;
}

export function* stateSlices(model: Model, actor: ActorRow): Iterable<Slice> {
  const { spans, waits } = model;
  const nameOf = (other: ActorRow): string | undefined =>
    other === NONE ? undefined : actorName(model, other);
  for (const row of model.index.spansByActor.of(actor)) {
    const [state, wait, resource] = [
      spans.state[row] as State,
      spans.wait[row],
      spans.resource[row],
    ];
    const isWaiting = state !== State.Running;
    yield {
      start: spans.start[row],
      end: spans.end[row],
      name: STATE_NAMES[state],
      category: 'state',
      args: argsOf({
        'waits for':
          isWaiting && resource !== NONE
            ? resourceName(model, resource)
            : nameOf(waits.target[wait] ?? NONE),
        'woken by': nameOf(waits.waker[wait] ?? NONE),
        site: siteOf(model, waits.stack[wait] ?? NONE),
        accuracy: ACCURACY_NAMES[spans.accuracy[row] as Accuracy],
      }),
    };
  }
}

export function* holdSlices(model: Model, rows: Iterable<HoldRow>): Iterable<Slice> {
  const { start, end, actor, stack, accuracy } = model.holds;
  for (const row of rows) {
    const args = argsOf({
      site: siteOf(model, stack[row]),
      accuracy: ACCURACY_NAMES[accuracy[row] as Accuracy],
    });
    yield {
      start: start[row],
      end: end[row],
      name: actorName(model, actor[row]),
      category: 'hold',
      args,
    };
  }
}

export function* namedSlices(model: Model, actor: ActorRow): Iterable<Slice> {
  const { start, end, depth, name, category, args, open, accuracy, stack } = model.slices;
  const rows = model.index.slicesByActor.of(actor);
  for (const row of rows.toSorted(
    (a, b) => start[a] - start[b] || end[b] - end[a] || depth[a] - depth[b],
  )) {
    const [label, site] = [textOf(model, name[row]), siteOf(model, stack[row])];
    const facts = {
      unfinished: open[row] ? true : undefined,
      site: site && !label.includes(site) ? site : undefined,
      accuracy: ACCURACY_NAMES[accuracy[row] as Accuracy],
    };
    yield {
      start: start[row],
      end: end[row],
      name: label,
      category: textOf(model, category[row]),
      args: argsOf(facts, textOf(model, args[row])),
    };
  }
}

export function* markInstants(model: Model, actor: ActorRow): Iterable<Instant> {
  const { time, name, args, stack } = model.marks;
  for (const row of model.index.marksByActor.of(actor)) {
    const json = argsOf({ site: siteOf(model, stack[row]) }, textOf(model, args[row]));
    yield { start: time[row], name: textOf(model, name[row]), category: 'mark', args: json };
  }
}

export function* collectionSlices(model: Model, thread: ActorRow): Iterable<Slice> {
  const { start, end, name } = model.collections;
  for (const row of model.index.collectionsByThread.of(thread)) {
    yield {
      start: start[row],
      end: end[row],
      name: textOf(model, name[row]) || 'collection',
      category: 'gc',
    };
  }
}

export function* gapSlices({ gaps }: Model, rows: Iterable<GapRow>): Iterable<Slice> {
  for (const row of rows) {
    const args = argsOf({ events: gaps.count[row] || undefined });
    yield {
      start: gaps.start[row],
      end: gaps.end[row],
      name: 'events were dropped',
      category: 'gap',
      args,
    };
  }
}

/** A frame that is on the stack in sample after sample is one slice. */
export function sampledSlices(model: Model, thread: ActorRow): Slice[] {
  const { samples, stacks, frames } = model;
  const all: Slice[] = [];
  const open: { stack: StackRow; slice: { end: number } }[] = [];
  let previous = 0;
  for (const sample of model.index.samplesByThread.of(thread)) {
    const [end, weight] = [samples.time[sample], samples.weight[sample]];
    const continues = end - weight - previous <= weight / 2;
    const start = continues ? previous : end - weight;
    const chain = [];
    for (let at = samples.stack[sample]; at !== NONE; at = stacks.caller[at]) chain.push(at);
    chain.reverse();
    let shared = 0;
    while (continues && shared < open.length && open[shared].stack === chain[shared]) shared++;
    open.length = shared;
    for (const { slice } of open) slice.end = end;
    for (const stack of chain.slice(shared)) {
      const frame = stacks.frame[stack];
      const args = argsOf({ site: frameSite(model, frame), accuracy: 'sampled' });
      const slice = {
        start,
        end,
        name: textOf(model, frames.name[frame]) || '(anonymous)',
        category: 'sample',
        args,
      };
      all.push(slice);
      open.push({ stack, slice });
    }
    previous = end;
  }
  return all;
}
