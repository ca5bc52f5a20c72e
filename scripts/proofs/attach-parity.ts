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
import { attach } from '../../main/attach/attach';
import { launch } from '../../main/capture/launch';
import { loadTrace } from '../../main/trace-file';
import { findPython } from '../../test/support/needs';
import { ROOT } from '../bundle';

/** By then a sample has made its threads, locks and timers, which the agent must find. */
const HEAD_START_MS = 300;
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

async function attached([program, ...args]: string[]): Promise<Report> {
  const child = spawn(program, args, { stdio: 'ignore' });
  const closed = once(child, 'close');
  try {
    await sleep(HEAD_START_MS);
    return await reportOf((await attach(child.pid ?? 0, { output })).saved);
  } finally {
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
  const series = periodic.flatMap((each) => [
    `${each.name} every ${each.periodMs} ms`,
    ...causesOf(each, onlyMain).map((cause) => `${each.name}: ${cause}`),
  ]);
  const found = findings.slice(0, onlyMain ? 1 : Infinity);
  return [...new Set([...series, ...found.map(({ kind, involved }) => `${kind}: ${involved[0]}`)])];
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
    const expected = await launched(command);
    const found = await attached(command).catch((error: Error) => error);
    const [wanted, all] = [claimsOf(expected, true), claimsOf(expected, false)];
    const problems =
      found instanceof Error
        ? [found.message]
        : [
            ...wanted
              .filter((claim) => !claimsOf(found, false).includes(claim))
              .map((claim) => `only launched: ${claim}`),
            ...claimsOf(found, true)
              .filter((claim) => !all.includes(claim))
              .map((claim) => `only attached: ${claim}`),
          ];
    console.log(`${problems.length > 0 ? 'DIFFERS' : 'same   '} ${sample}: ${wanted.join('; ')}`);
    for (const problem of problems) console.log(`          ${problem}`);
    if (problems.length > 0) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
