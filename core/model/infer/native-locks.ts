/**
 * Locks inside native code, such as SQLite's write lock. A Python thread's call into it shows only
 * as a stretch without the GIL, so those stretches are the calls in which a hidden lock is sought.
 */
import { group } from 'd3-array';
import { ResourceKind } from '../../format/vocabulary';
import { calledFrame, callName, isListening, isUserStack, packageOf } from '../call-names';
import type { Model } from '../model';
import { textOf } from '../names';
import { firstAfter } from '../row-index';
import type { ActorRow, SpanRow, StackRow } from '../rows';
import { Accuracy, State } from '../schema';
import { NONE } from '../table';
import { findHiddenLock } from './hidden-locks';
import type { InferredPool } from './inferred-pool';
import { BY_TIMING } from './timing';

function isNativeCall({ spans }: Model, span: SpanRow): boolean {
  return (
    spans.state[span] === State.Io &&
    spans.wait[span] === NONE &&
    spans.accuracy[span] !== Accuracy.Exact
  );
}

/** Where a thread let go of the GIL as `span` began. */
function stackOf({ holds, spans, resources, index }: Model, span: SpanRow): StackRow {
  const rows = index.holdsByActor.of(spans.actor[span]);
  for (let at = firstAfter(rows, holds.start, spans.start[span]) - 1; at >= 0; at--) {
    if (resources.kind[holds.resource[rows[at]]] === ResourceKind.Gil) return holds.stack[rows[at]];
  }
  return NONE;
}

/** The package that the user's line called, or `direct` if that was native code. Others have none. */
function libraryOf(model: Model, stack: StackRow): string {
  if (!isUserStack(model, stack) || isListening(callName(model, stack))) return '';
  const called = calledFrame(model, stack);
  const isDirect = called !== NONE && textOf(model, model.frames.file[called]) === '';
  return isDirect ? 'direct' : packageOf(model, called);
}

function locksOf(model: Model, threads: readonly ActorRow[]): InferredPool[] {
  const { spans, stacks, index } = model;
  const rows = threads.flatMap((thread) =>
    Array.from(index.spansByActor.of(thread).filter((span) => isNativeCall(model, span))),
  );
  const actor = rows.map((span) => spans.actor[span]);
  const stack = rows.map((span) => stackOf(model, span));
  const start = Float64Array.from(rows, (span) => spans.start[span]);
  const woken = Float64Array.from(rows, (span) => spans.end[span]);
  const table = { actor, channel: actor, stack, start, woken };
  const libraries = new Map(Array.from(new Set(stack), (each) => [each, libraryOf(model, each)]));
  const byLibrary = group(rows.keys(), (call) => libraries.get(stack[call]));
  byLibrary.delete('');
  return [...byLibrary.values()].flatMap((calls) => {
    const isLong = (call: number): boolean => woken[call] - start[call] >= BY_TIMING.longMs;
    const quickLines = new Set(
      calls.filter((call) => !isLong(call)).map((call) => stacks.site[stack[call]]),
    );
    const slow = calls.filter((call) => isLong(call) && quickLines.has(stacks.site[stack[call]]));
    const lock = findHiddenLock(model, {
      table,
      calls,
      slow,
      handOverShare: BY_TIMING.polledShare,
    });
    if (!lock) return [];
    const queued = lock.queued.map(({ wait: call, ...turn }) => ({
      ...turn,
      wait: NONE,
      unseen: { span: rows[call], stack: stack[call] },
    }));
    return { ...lock, queued, name: `lock behind ${callName(model, queued[0].unseen.stack)}` };
  });
}

export function findNativeLocks(model: Model): InferredPool[] {
  const { spans, actors, processes } = model;
  if (!processes.some(({ runtime }) => runtime.startsWith('Python'))) return [];
  const slow: SpanRow[] = [];
  for (let span = 0; span < spans.length; span++) {
    if (spans.end[span] - spans.start[span] < BY_TIMING.longMs || !isNativeCall(model, span))
      continue;
    if (libraryOf(model, stackOf(model, span))) slow.push(span);
  }
  return [...group(slow, (span) => actors.process[spans.actor[span]])]
    .filter(([, own]) => own.length >= BY_TIMING.fewestHeldUp)
    .flatMap(([process]) => {
      const isThread = (actor: ActorRow): boolean =>
        actors.process[actor] === process && actors.thread[actor] === actor;
      return locksOf(model, Array.from(actors.process.keys()).filter(isThread));
    });
}
