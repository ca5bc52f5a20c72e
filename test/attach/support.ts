import type { SpawnOptions } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { type Report, toReport } from '../../core/analysis/report';
import type { Model } from '../../core/model/model';
import { attach, type AttachOptions } from '../../main/attach/attach';
import { ptraceRefusal } from '../../main/attach/refusals';
import { readMachine } from '../../main/attach/system/machine';
import type { Recording } from '../../main/capture/recording';
import { openTrace } from '../../core/import/open-trace';
import { loadTrace } from '../../main/trace-file';
import { findPython, lacks } from '../support/needs';
import { sound } from '../support/trace';
import { scratch, start, type Started } from '../support/weft';

export const program = (name: string): string => join(import.meta.dirname, 'programs', name);

export const PYTHON = findPython()!;
export const SERVICES = {
  node: [process.execPath, program('service.cjs')],
  python: [PYTHON, program('service.py')],
};
export const RUNTIMES = ['node', 'python'] as const;

export const lacksLinux = lacks('Linux', process.platform === 'linux');
export const lacksPtrace =
  lacksLinux ||
  lacks('Python and the right to use ptrace', PYTHON && !ptraceRefusal(readMachine()));

export interface Running extends Started {
  readonly pid: number;
  /** Has a service evaluate an expression. */
  ask(expression: string): Promise<string>;
  /** Closes its input, which ends it. */
  end(): Started['finished'];
}

/** Starts a program, waits until it says `ready`, and kills it after the test. */
export async function run(command: readonly string[], options?: SpawnOptions): Promise<Running> {
  const started = start(command, options);
  const { child, printed, finished } = started;
  onTestFinished(() => void child.kill('SIGKILL'));
  for (const output of [child.stdout, child.stderr]) output.setMaxListeners(0);
  await printed(/^(ready|stuck)$/m);
  let asked = 0;
  return {
    ...started,
    pid: child.pid!,
    async ask(expression) {
      const label = `answer ${++asked}: `;
      child.stdin.write(`"${label}" + ${expression}\n`);
      return (await printed(new RegExp(`${label}(.*)\n`)))[1];
    },
    end: () => (child.stdin.end(), finished),
  };
}

export function eventually<Result>(check: () => Result | Promise<Result>): Promise<Result> {
  return vi.waitFor(check, { timeout: 60_000, interval: 50 });
}

export const traceFile = (): string => join(scratch(), 'trace.weft');
export const reportOf = (model: Model): Report => toReport(model, analyse(model));
export const reportAt = async (path: string) => reportOf(sound(await loadTrace(path)));

export async function attachTo(pid: number, options?: Partial<AttachOptions>): Promise<Recording> {
  const live = { seconds: 60, maxBytes: 16 << 20 };
  const recording = await attach(pid, { output: traceFile(), live, ...options });
  onTestFinished(async () => void (await recording.stop()));
  return recording;
}

/** Waits until the live window passes `check`. */
export function watchUntil(recording: Recording, check: (report: Report) => void): Promise<void> {
  return eventually(async () => {
    const chunks = async function* () {
      yield recording.window();
    };
    check(reportOf(await openTrace({ name: 'live.weft', chunks })));
  });
}

/** Then detaches, and checks the saved trace too. */
export async function recordUntil(recording: Recording, check: (report: Report) => void) {
  await watchUntil(recording, check);
  const report = await reportAt((await recording.stop()).path!);
  check(report);
  return report;
}

/** What both services must give: their heartbeat, with its period and its culprit. */
export function blamesHog({ periodic }: Report): void {
  const heartbeat = periodic.find(({ name }) => name === 'heartbeat');
  expect(heartbeat?.periodMs).toBe(50);
  const causes = heartbeat?.causes.filter(({ kind }) => kind === 'lock' || kind === 'loop');
  expect(causes?.map(({ culprit }) => culprit)).toContain('hog');
}
