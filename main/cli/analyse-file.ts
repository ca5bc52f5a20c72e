/** What `report`, `compare` and `check` share: the file, and the choice of extra ticks. */
import { type Command, InvalidArgumentError } from 'commander';
import { type Analysed, analyse, type Analysis } from '../../core/analysis/analyse';
import { pickSeries } from '../../core/analysis/periodic/marked-beats';
import type { Series } from '../../core/analysis/periodic/series';
import type { Milliseconds, Model } from '../../core/model/model';
import { UserError } from '../../core/user-error';
import { loadWithProgress } from './load-with-progress';
import { repeatsCalled } from './tick-choices';

export interface TickOptions {
  readonly ticks?: string;
  readonly period?: Milliseconds;
}

export function parseMilliseconds(text: string): Milliseconds {
  if (/^(\d+\.?\d*|\.\d+)(e\d{1,2})?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number of milliseconds, such as 50 or 0.5.');
}

export function addTickOptions(command: Command): Command {
  return command
    .option('--ticks <name>', 'treat each slice or mark of this name as a tick')
    .option('--period <ms>', 'the period of those ticks (default: inferred)', parseMilliseconds);
}

function pickedSeries(model: Model, file: string, { ticks, period }: TickOptions): Series[] {
  if (ticks === undefined) return [];
  return repeatsCalled(model, ticks, file).map((repeat) =>
    pickSeries(model, { ...repeat, periodMs: period }),
  );
}

export function checkTickOptions({ ticks, period }: TickOptions): void {
  if (period !== undefined && ticks === undefined) {
    throw new UserError('--period needs --ticks, to say which slice or mark has that period');
  }
}

export function analyseModel(model: Model, file: string, options: TickOptions): Analysis {
  return analyse(model, pickedSeries(model, file, options));
}

export async function analyseFile(file: string, options: TickOptions): Promise<Analysed> {
  checkTickOptions(options);
  const model = await loadWithProgress(file);
  return { model, analysis: analyseModel(model, file, options) };
}
