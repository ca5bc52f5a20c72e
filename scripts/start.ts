// `npm start`: records a sample whose heartbeat is late, prints the report and opens the trace.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DIST, ROOT } from './bundle';

const TRACE = join('.cache', 'heartbeat.weft');

function weft(...args: string[]): void {
  console.log(`\n$ weft ${args.join(' ')}`);
  const { status } = spawnSync(process.execPath, [join(DIST, 'cli.cjs'), ...args], {
    cwd: ROOT,
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 1);
}

const python = ['python3', 'python'].find(
  (name) => spawnSync(name, ['-c', 'import sys; assert sys.version_info >= (3, 8)']).status === 0,
);
const sample = python
  ? [python, 'samples/heartbeat/lock.py', '5']
  : ['node', 'samples/heartbeat/interval.js'];

mkdirSync(join(ROOT, '.cache'), { recursive: true });
rmSync(join(ROOT, TRACE), { force: true });
weft('record', '-o', TRACE, '--', ...sample);
weft('report', TRACE);
weft('open', TRACE, ...process.argv.slice(2));
