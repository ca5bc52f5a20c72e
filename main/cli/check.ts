import type { Command } from 'commander';
import { type Budgets, checkBudgets, type Verdict } from '../../core/analysis/budgets/check';
import { formatDuration } from '../../core/text/units';
import { UserError } from '../../core/user-error';
import { addTickOptions, analyseFile, parseMilliseconds, type TickOptions } from './analyse-file';
import { page, paragraph, style } from './print/layout';
import { warningsText } from './print/summary';

const EXIT_FAILED = 1;
const LABELS: Record<Verdict['status'], string> = {
  passed: style.green('ok  '),
  failed: style.red('FAIL'),
  unknown: style.yellow('?   '),
};

function verdictText({ budget, status, limitMs, actualMs, detail }: Verdict): string {
  const figures =
    limitMs === undefined || actualMs === undefined || status === 'unknown'
      ? ''
      : ` ${formatDuration(actualMs)}, ${status === 'failed' ? 'over' : 'within'} the budget of ${formatDuration(limitMs)}`;
  const text = `${budget}${figures}${status === 'unknown' ? ' not checked' : ''}${detail && `: ${detail}`}`;
  return `${LABELS[status]}  ${paragraph(text, 6).trimStart()}`;
}

async function check(file: string, options: Budgets & TickOptions): Promise<void> {
  if (
    options.series !== undefined &&
    options.maxJitter === undefined &&
    options.maxDrift === undefined
  ) {
    throw new UserError('--series needs --max-jitter or --max-drift');
  }
  if (options.route !== undefined && options.maxP99 === undefined) {
    throw new UserError('--route needs --max-p99');
  }
  const trace = await analyseFile(file, options);
  const verdicts = checkBudgets(trace, options);
  const { info } = trace.model;
  const isDamaged = info.damage === 'lossy';
  const cutShort =
    info.complete || isDamaged
      ? []
      : ['The recording was cut short: only what it holds was checked.'];
  process.stdout.write(
    page([...verdicts.map(verdictText), ...cutShort].join('\n'), warningsText(info.warnings)),
  );

  // Deadlocks are looked for unasked, so a trace that cannot show them fails only if that is all.
  const asked = verdicts.length > 1 ? verdicts.slice(0, -1) : verdicts;
  const unknown = asked.find(({ status }) => status === 'unknown');
  if (verdicts.some(({ status }) => status === 'failed')) process.exitCode = EXIT_FAILED;
  else if (unknown) {
    throw new UserError(
      `cannot check ${unknown.budget}: ${unknown.detail}; record again or check something else`,
    );
  } else if (isDamaged) {
    throw new UserError(
      `cannot pass ${file}: it is damaged, and the events that were skipped may break a budget; copy or record it again`,
    );
  }
}

export function addCheckCommand(program: Command): void {
  const command = program
    .command('check')
    .description('exit with 1 if a trace has a deadlock or goes over a budget')
    .argument('<file>', 'a trace in any format that Weft opens')
    .option('--max-p99 <ms>', 'the most that the p99 of any route may be', parseMilliseconds)
    .option('--route <name>', 'check the p99 of this route only')
    .option('--max-jitter <ms>', 'the most that one tick may be late', parseMilliseconds)
    .option('--max-drift <ms>', 'the most that a series may drift', parseMilliseconds)
    .option('--max-block <ms>', 'the longest that a step may keep an event loop', parseMilliseconds)
    .option('--max-lock-wait <ms>', 'the longest wait for a lock or a pool', parseMilliseconds)
    .option('--series <name>', 'check jitter and drift for this series only');
  addTickOptions(command).action(check);
}
