// Records each sample twice, launched and attached to, and compares what the reports say: the
// periods, their main causes and culprits, and the worst finding.
//   npx tsx scripts/proofs/attach-parity.ts [part of a sample's name...]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { analyse } from '../../core/analysis/analyse';
import { type Report, type ReportedSeries, toReport } from '../../core/analysis/report';
import { messageOf } from '../../core/user-error';
import { attach } from '../../main/attach/attach';
import { launch } from '../../main/capture/launch';
import { loadTrace } from '../../main/trace-file';
import { findPython } from '../../test/support/needs';
import { ROOT } from '../bundle';

/** A sample that lasts this long is attached to in mid-run. A shorter one waits for the agent. */
const LONG_ENOUGH_MS = 1500;
/** This one always waits. It queues all its jobs as it starts, and those cannot be seen later. */
const QUEUED_AT_START = /saturated-pool/;
const HEAD_START_SHARE = 0.25;
/** A busy machine adds stalls of its own to one run or the other. */
const TRIES = 3;
/** A shorter series may be over, but for a round or two, when the agent comes. */
const FEWEST_TICKS = 5;
/** Two runs of a sample differ, so only a cause of this size must show in both. */
const MAIN_CAUSE = { share: 0.3, ms: 50 };

const folder = mkdtempSync(join(tmpdir(), 'weft-parity-'));
const output = join(folder, 'trace.weft');

async function reportOf(saved: Promise<unknown>): Promise<Report> {
  await saved;
  const model = await loadTrace(output);
  rmSync(output);
  return toReport(model, analyse(model));
}

async function launched(command: string[]): Promise<Report> {
  return reportOf((await launch(command, { output, stdio: 'ignore' })).recording.saved);
}

const holdsBack = (sample: string, durationMs: number): boolean =>
  durationMs < LONG_ENOUGH_MS || QUEUED_AT_START.test(sample);

async function attached([program, sample]: string[], durationMs: number): Promise<Report> {
  const isHeldBack = holdsBack(sample, durationMs);
  const holder = sample.endsWith('.js') ? 'held-back.js' : 'held_back.py';
  const file = isHeldBack ? join(ROOT, 'test', 'attach', 'programs', holder) : sample;
  const child = spawn(program, [file], { env: { ...process.env, SAMPLE: sample } });
  const closed = once(child, 'close');
  try {
    await (isHeldBack ? once(child.stdout, 'data') : sleep(durationMs * HEAD_START_SHARE));
    const recording = await attach(child.pid ?? 0, { output });
    child.stdin.end();
    return await reportOf(recording.saved);
  } finally {
    child.kill('SIGKILL');
    await closed;
  }
}

function causesOf({ causes }: ReportedSeries, onlyMain: boolean): string[] {
  const least = Math.max(
    MAIN_CAUSE.ms,
    MAIN_CAUSE.share * causes.reduce((sum, { ms }) => sum + ms, 0),
  );
  return causes
    .filter(({ ms, culprit }) => !onlyMain || (culprit && ms >= least))
    .map(({ kind, culprit }) => `${kind} by ${culprit}`);
}

/** All that a report says, or only what any run of the sample must say too. */
function claimsOf({ periodic, findings }: Report, onlyMain: boolean): string[] {
  const series = periodic
    .filter(({ ticks }) => !onlyMain || ticks >= FEWEST_TICKS)
    .flatMap((each) => [
      `${each.name} every ${each.periodMs} ms`,
      ...causesOf(each, onlyMain).map((cause) => `${each.name}: ${cause}`),
    ]);
  // Nobody comes first in a deadlock, and which of several like workers is worst is chance.
  const anyWorker = (name: string): string => name.replace(/^worker \d+$/, 'a worker');
  const found = findings
    .slice(0, onlyMain ? 1 : Infinity)
    .map(
      ({ kind, involved }) =>
        `${kind}: ${kind === 'deadlock' ? involved.toSorted() : anyWorker(involved[0])}`,
    );
  return [...new Set([...series, ...found])];
}

/** Nothing in a process tells who took an Atomics cell earlier. The waiters must still be found. */
function lacksOnlyHolders(
  { findings: [deadlock] }: Report,
  { findings: [stuck] }: Report,
): boolean {
  if (deadlock?.kind !== 'deadlock' || stuck?.kind !== 'stuck') return false;
  const waiters = deadlock.involved.filter((name) => !name.includes('Atomics'));
  return stuck.site === deadlock.site && waiters.every((name) => stuck.involved.includes(name));
}

async function compare(command: string[]) {
  const first = await launched(command);
  const second = await attached(command, first.durationMs);
  const isPartial = lacksOnlyHolders(first, second);
  const lacking = (one: Report, other: Report) =>
    claimsOf(isPartial ? { ...one, findings: [] } : one, true).filter(
      (claim) => !claimsOf(other, false).includes(claim),
    );
  return {
    isPartial,
    how: holdsBack(command[1], first.durationMs) ? 'from its start' : 'in mid-run',
    claims: claimsOf(first, true),
    problems: [
      ...lacking(first, second).map((claim) => `only launched: ${claim}`),
      ...lacking(second, first).map((claim) => `only attached: ${claim}`),
    ],
  };
}

/** On a busy machine, a short sample may end before the agent is in. */
function tryToCompare(command: string[]): ReturnType<typeof compare> {
  return compare(command).catch((error) => ({
    isPartial: false,
    how: 'failed',
    claims: [],
    problems: [messageOf(error)],
  }));
}

const named = process.argv.slice(2);
const samples = ['heartbeat', 'python', 'node']
  .flatMap((family) =>
    readdirSync(join(ROOT, 'samples', family)).map((file) => `${family}/${file}`),
  )
  .filter((sample) => /\.(py|js)$/.test(sample))
  .filter((sample) => named.length === 0 || named.some((name) => sample.includes(name)));

try {
  for (const sample of samples) {
    const runtime = sample.endsWith('.js') ? process.execPath : (findPython() ?? 'python3');
    const command = [runtime, join(ROOT, 'samples', sample)];
    let tries = 1;
    let outcome = await tryToCompare(command);
    for (; tries < TRIES && outcome.problems.length > 0; tries++)
      outcome = await tryToCompare(command);
    const { how, claims, problems, isPartial } = outcome;
    const verdict = problems.length > 0 ? 'DIFFERS' : isPartial ? 'partly ' : 'same   ';
    console.log(`${verdict} ${sample} (${how}, try ${tries}): ${claims.join('; ')}`);
    if (isPartial) console.log('          attached: the same waiters and line, but no holders');
    for (const problem of problems) console.log(`          ${problem}`);
    if (problems.length > 0) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
