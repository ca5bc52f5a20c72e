/** Opens bytes as a trace, and draws a model as short lines of text. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openTrace, type TraceSource } from '../../core/import/open-trace';
import type { Model } from '../../core/model/model';
import { actorName, framesOf, textOf } from '../../core/model/names';
import { lacks, ROOT } from '../support/needs';
import { sound } from '../support/trace';

export const FIXTURES = join(ROOT, 'test', 'fixtures', 'import');
export const REAL_TRACES = join(ROOT, '..', 'shared', 'traces');

export function lacksRealTraces(): boolean {
  return lacks('the traces in ../shared/traces', existsSync(REAL_TRACES));
}

export function fixture(name: string): Buffer {
  return readFileSync(join(FIXTURES, name.includes('.') ? name : `${name}.json`));
}

export function sourceOf(content: Uint8Array | string, pieceBytes = Infinity): TraceSource {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  return {
    name: 'test',
    size: bytes.length,
    async *chunks() {
      for (let at = 0; at < bytes.length; at += pieceBytes)
        yield bytes.subarray(at, at + pieceBytes);
    },
  };
}

/** The model has passed the integrity check. */
export async function imported(content: Uint8Array | string, pieceBytes?: number): Promise<Model> {
  return sound(await openTrace(sourceOf(content, pieceBytes)));
}

const ms = (time: number) => Number(time.toFixed(6));

/** Such as `main: .inner 1-2`, with a dot for each depth and a `?` after an unfinished slice. */
export function slicesOf(model: Model): string[] {
  const { actor, depth, name, start, end, open } = model.slices;
  return Array.from(
    actor,
    (who, row) =>
      `${actorName(model, who)}: ${'.'.repeat(depth[row])}${textOf(model, name[row])} ${ms(start[row])}-${ms(end[row])}${open[row] ? '?' : ''}`,
  );
}

export function marksOf(model: Model): string[] {
  const { actor, name, time } = model.marks;
  return Array.from(
    actor,
    (who, row) => `${actorName(model, who)}: ${textOf(model, name[row])} ${ms(time[row])}`,
  );
}

export function flowsOf(model: Model): string[] {
  const { from, start, to, end, name } = model.flows;
  return Array.from(
    from,
    (who, row) =>
      `${textOf(model, name[row])}: ${actorName(model, who)} ${ms(start[row])} > ${actorName(model, to[row])} ${ms(end[row])}`,
  );
}

export function countersOf(model: Model): string[] {
  const { time, value } = model.counterValues;
  return Array.from(model.counters.name, (name, counter) => {
    const rows = [...model.index.valuesByCounter.of(counter)];
    return `${textOf(model, name)}: ${rows.map((row) => `${ms(value[row])}@${ms(time[row])}`).join(' ')}`;
  });
}

function samplesOf(model: Model): string[] {
  const { thread, time, weight, stack } = model.samples;
  return Array.from(thread, (who, row) => {
    const names = framesOf(model, stack[row]).map((frame) =>
      textOf(model, model.frames.name[frame]),
    );
    return `${actorName(model, who)}: ${names.reverse().join('>')} ${ms(time[row])} for ${ms(weight[row])}`;
  });
}

export function argumentsOf(model: Model, table: 'slices' | 'marks' = 'slices'): unknown[] {
  return Array.from(model[table].args, (args) => JSON.parse(textOf(model, args) || '{}'));
}

export function pictureOf(model: Model) {
  return {
    slices: slicesOf(model),
    marks: marksOf(model),
    flows: flowsOf(model),
    counters: countersOf(model),
    samples: samplesOf(model),
    arguments: argumentsOf(model),
    warnings: model.info.warnings,
    complete: model.info.complete,
  };
}
