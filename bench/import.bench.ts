// `weft report` on large Chrome JSON: its time against `JSON.parse`, its memory against the file.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beginsAndEnds, nodeAsyncHooks, pyTorch, vizTracer, writeTrace } from './import/shapes';
import { pairedRatio, show } from './measure';

const CLI = join(import.meta.dirname, '..', 'dist', 'cli.cjs');
const PAIRS = 5;
/** It prints the time of the call alone, without Node's start or the reading of the file. */
const PARSE = `
  const text = require('node:fs').readFileSync(process.argv[1], 'utf8');
  const start = performance.now();
  JSON.parse(text);
  console.log(performance.now() - start);`;
const PRINT_PEAK = `process.on('exit', () => console.error(process.resourceUsage().maxRSS * 1024));`;

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
const [file, preload] = [join(folder, 'trace.json'), join(folder, 'peak.cjs')];

function node(...args: string[]): { stdout: string; stderr: string } {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  return { stdout, stderr };
}

/** The whole command, from its start to its exit. */
function report(): { ms: number; peakBytes: number } {
  const start = performance.now();
  const { stderr } = node('--require', preload, CLI, 'report', '--json', file);
  return { ms: performance.now() - start, peakBytes: Number(stderr) };
}

try {
  writeFileSync(preload, PRINT_PEAK);
  show('VizTracer, a million events: size', writeTrace(file, vizTracer, { events: 1e6 }) / 1e6, {
    unit: 'MB',
  });
  const parse = (): number => Number(node('--eval', PARSE, file).stdout);
  const ratio = await pairedRatio(PAIRS, parse, () => report().ms);
  show('weft report over JSON.parse alone', ratio, { unit: '×', atMost: 1 });

  const shapes = {
    VizTracer: vizTracer,
    'short B and E': beginsAndEnds,
    PyTorch: pyTorch,
    async_hooks: nodeAsyncHooks,
  };
  for (const [name, shape] of Object.entries(shapes)) {
    const bytes = writeTrace(file, shape, { bytes: 1e9 });
    const { ms, peakBytes } = report();
    show(`1 GB, ${name}: time`, ms / 1000, { unit: 's' });
    show(`1 GB, ${name}: peak memory over file size`, peakBytes / bytes, { unit: '×', atMost: 1 });
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
