/** A parent waits for a child to end, and the child waits for the parent to read. */
import { greatest, group, sum } from 'd3-array';
import { NoticeKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { siteOf, textOf } from '../../model/names';
import type { NoticeRow, StackRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import { lengthOf, noticesOfKind, type Stretch } from '../queries';
import { whoIs } from '../requests/owners';
import { HANG } from '../thresholds';
import { bestStack } from '../user-path';
import { chainAt } from '../waits/chain-at';
import { at, howOften, sentences } from '../wording';
import type { Draft } from './finding';

interface Stall extends Stretch {
  readonly notice: NoticeRow;
  readonly stack: StackRow;
}

function stallOf(model: Model, notice: NoticeRow): Stall {
  const { notices, processes, actors } = model;
  const [actor, time] = [notices.actor[notice], notices.time[notice]];
  const [own] = chainAt(model, actor, time);
  const stack = bestStack(model, [
    own?.wait === NONE ? NONE : (own?.stack ?? NONE),
    notices.stack[notice],
    actors.stack[actor],
  ]);
  // Without a wait to go by, as where a callback expects the child's exit, the pipe stayed full.
  const isWait = own !== undefined && own.stack !== NONE;
  const end = isWait ? own.end : processes[actors.process[actor]].end;
  return { notice, stack, start: isWait ? own.start : time, end };
}

function draftOf(model: Model, stalls: readonly Stall[]): Draft {
  const { notices } = model;
  const worst = greatest(stalls, lengthOf) ?? stalls[0];
  const { notice, stack, start, end } = worst;
  const [child, pipe] = [textOf(model, notices.name[notice]), textOf(model, notices.error[notice])];
  const costMs = sum(stalls, lengthOf);
  return {
    kind: 'full-pipe',
    summary: sentences(
      `${whoIs(model, notices.actor[notice], start)} waited ${formatDuration(end - start)}${at(model, stack)} for the child process ${child} to end.`,
      `The child could not: the pipe of its ${pipe || 'output'} was full, and nobody read it.`,
      howOften(stalls.length, costMs),
    ),
    advice:
      "Read the child's output while it runs, with communicate() in Python or a listener in Node, or send it to a file or discard it.",
    stack,
    startMs: start,
    endMs: end,
    costMs,
    actors: [notices.actor[notice]],
    resources: [],
  };
}

export function fullPipes(model: Model): Draft[] {
  const stalls = noticesOfKind(model, NoticeKind.PipeFull)
    .filter((notice) => model.notices.actor[notice] !== NONE)
    .map((notice) => stallOf(model, notice))
    .filter((stall) => lengthOf(stall) >= HANG.timeOutMs);
  const byLine = group(stalls, ({ stack }) => siteOf(model, stack));
  return [...byLine.values()].map((alike) => draftOf(model, alike));
}
