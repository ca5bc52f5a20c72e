import { join } from 'node:path';
import { analyse } from '../../core/analysis/analyse';
import { toReport } from '../../core/analysis/report';
import { findPython, lacks, ROOT } from '../support/needs';
import { record } from '../support/record';

const PYTHON = findPython();
export const lacksPython = lacks('Python', PYTHON);

export const cannotRun = (path: string) => lacksPython && path.endsWith('.py');

/** Records a program, given from the root of the project, and analyses the trace. */
export async function recorded(path: string, ...args: string[]) {
  const runtime = path.endsWith('.py') ? PYTHON! : process.execPath;
  const run = await record([runtime, join(ROOT, path), ...args], { cwd: ROOT });
  if (run.status !== 0) throw new Error(`${path} failed:\n${run.stderr}`);
  const analysis = analyse(run.model);
  return { ...run, analysis, report: toReport(run.model, analysis) };
}
