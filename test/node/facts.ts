/** A model as lists of plain objects, with names and marked lines, for tests to match against. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import type { Report } from '../../core/analysis/report';
import type { Model } from '../../core/model/model';
import { actorName, framesOf, resourceName, siteOf, textOf } from '../../core/model/names';
import { NONE } from '../../core/model/table';
import { findNodeVersion, lacks, ROOT } from '../support/needs';
import { record } from '../support/record';
import { weft } from '../support/weft';

export const program = (name: string) => join(import.meta.dirname, 'programs', name);
export const sample = (name: string) => join(ROOT, 'samples', 'node', name);

export function onEachNode(title: string, tests: (node: string, major: number) => void) {
  for (const major of [20, 22, 24, 26]) {
    const node = findNodeVersion(String(major));
    describe.skipIf(lacks(`Node ${major}`, node))(`${title} on Node ${major}`, () =>
      tests(node!, major),
    );
  }
}

/** The word after `// @` on a stack's own line, or else `file:line`. */
function markAt(model: Model, stack: number) {
  const site = siteOf(model, stack);
  const [, file, line] = /^(\/.*):(\d+)$/.exec(site ?? '') ?? [];
  const code = file ? readFileSync(file, 'utf8').split('\n')[Number(line) - 1] : '';
  return /\/\/ @(\S+)/.exec(code)?.[1] ?? site;
}

/** The name of the frame that has no file, which stands for the call on the user's line. */
function callAt(model: Model, stack: number) {
  const frame = framesOf(model, stack).find((row) => !textOf(model, model.frames.file[row]));
  return frame === undefined ? undefined : textOf(model, model.frames.name[frame]);
}

export function factsOf(model: Model) {
  const marked = new Map<number, string | undefined>();
  const at = (stack: number) =>
    marked.get(stack) ?? marked.set(stack, markAt(model, stack)).get(stack);
  const who = (actor: number) => (actor === NONE ? undefined : actorName(model, actor));
  const what = (resource: number) =>
    resource === NONE ? undefined : resourceName(model, resource);
  const rows = <Row>({ length }: { length: number }, read: (row: number) => Row) =>
    Array.from({ length }, (_, row) => read(row));
  const { actors, holds, waits, spans, slices, samples, flows, marks, collections } = model;
  const { requests, notices } = model;

  const allHolds = rows(holds, (row) => ({
    actor: who(holds.actor[row]),
    resource: what(holds.resource[row]),
    thread: who(holds.thread[row]),
    waker: who(holds.waker[row]),
    at: at(holds.stack[row]),
    start: holds.start[row],
    end: holds.end[row],
    ms: holds.end[row] - holds.start[row],
    flags: holds.flags[row],
  }));
  return {
    actors: rows(actors, (row) => ({
      name: who(row),
      kind: actors.kind[row],
      flags: actors.flags[row],
      at: at(actors.stack[row]),
      parent: who(actors.parent[row]),
      outcome: actors.outcome[row],
    })),
    steps: allHolds.filter(({ thread }) => thread),
    holds: allHolds.filter(({ thread }) => !thread),
    waits: rows(waits, (row) => ({
      actor: who(waits.actor[row]),
      kind: waits.kind[row],
      resource: what(waits.resource[row]),
      name: textOf(model, waits.name[row]),
      waker: who(waits.waker[row]),
      call: callAt(model, waits.stack[row]),
      peer: textOf(model, waits.peer[row]),
      peerKind: waits.peerKind[row],
      channel: waits.channel[row],
      unsent: waits.unsent[row],
      at: at(waits.stack[row]),
      start: waits.start[row],
      woken: waits.woken[row],
      ms: waits.end[row] - waits.start[row],
      timeout: waits.timeout[row],
      outcome: waits.outcome[row],
      accuracy: waits.accuracy[row],
    })),
    spans: rows(spans, (row) => ({
      actor: who(spans.actor[row]),
      state: spans.state[row],
      start: spans.start[row],
      ms: spans.end[row] - spans.start[row],
    })),
    slices: rows(slices, (row) => ({
      actor: who(slices.actor[row]),
      name: textOf(model, slices.name[row]),
      at: at(slices.stack[row]),
      ms: slices.end[row] - slices.start[row],
      open: slices.open[row],
    })),
    samples: rows(samples, (row) => ({
      thread: who(samples.thread[row]),
      at: at(samples.stack[row]),
      time: samples.time[row],
      ms: samples.weight[row],
    })),
    requests: rows(requests, (row) => ({
      name: textOf(model, requests.name[row]),
      actor: who(requests.actor[row]),
      by: who(requests.by[row]),
      at: at(requests.stack[row]),
      ms: requests.end[row] - requests.start[row],
      queued: requests.queued[row],
      outcome: requests.outcome[row],
      status: requests.status[row],
      channel: requests.channel[row],
    })),
    notices: rows(notices, (row) => ({
      kind: notices.kind[row],
      actor: who(notices.actor[row]),
      name: textOf(model, notices.name[row]),
      error: textOf(model, notices.error[row]),
      at: at(notices.stack[row]),
    })),
    flows: rows(flows, (row) => ({ from: who(flows.from[row]), to: who(flows.to[row]) })),
    marks: rows(marks, (row) => ({
      actor: who(marks.actor[row]),
      name: textOf(model, marks.name[row]),
      at: at(marks.stack[row]),
      period: marks.period[row],
    })),
    collections: rows(collections, (row) => textOf(model, collections.name[row])),
  };
}

export async function reportOf(file: string): Promise<Report> {
  return JSON.parse((await weft(['report', file, '--json'])).stdout);
}

export async function observe(...args: Parameters<typeof record>) {
  const recorded = await record(...args);
  const { warnings } = recorded.model.info;
  const failure = warnings.find((warning) =>
    /error of its own|were lost|only in part/.test(warning),
  );
  if (failure) throw new Error(failure);
  return { ...recorded, ...factsOf(recorded.model) };
}

export type Observed = Awaited<ReturnType<typeof observe>>;

/** The rows that have these values. */
export function where<Row extends object>(all: readonly Row[], values: Partial<Row>): Row[] {
  return all.filter((row) =>
    Object.entries(values).every(([key, value]) => row[key as keyof Row] === value),
  );
}

export const total = (all: readonly { ms: number }[]) => all.reduce((sum, { ms }) => sum + ms, 0);

/** The line on which most of the time of the samples went. */
export function hottestLine(samples: readonly { at?: string; ms: number }[]) {
  const lines = [...new Set(samples.map(({ at }) => at))];
  return lines.sort(
    (a, b) => total(where(samples, { at: b })) - total(where(samples, { at: a })),
  )[0];
}
