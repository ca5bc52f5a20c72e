import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { WaitKind } from '../../core/model/schema';
import { lacks, onPath, ROOT } from '../support/needs';
import { record } from '../support/record';
import { scratch } from '../support/weft';
import {
  expectRow,
  functionsOf,
  marked,
  onEachAgent,
  onEachPython,
  program,
  PYTHON,
  rowsOf,
  waitsOf,
} from './support';

const QUIRKS = program('quirks.py');
const AGENT = join(ROOT, 'instrument', 'native', 'agent');

function printedLayout(minor: number, ...flags: string[]): string {
  const printer = join(scratch(), 'layout');
  const common = ['-D_GNU_SOURCE', `-DMINOR=${minor}`, program('true-layout.c'), '-o', printer];
  execFileSync('cc', [...flags, ...common]);
  return execFileSync(printer, { encoding: 'utf8' });
}

onEachPython((python, minor) => {
  test.skipIf(lacks('a C compiler', onPath('cc')))('the layout is that of its headers', () => {
    const ask = 'import sysconfig; print(sysconfig.get_paths()["include"], end="")';
    const headers = execFileSync(python, ['-c', ask], { encoding: 'utf8' });
    const truth = printedLayout(minor, '-DTRUTH', `-I${headers}`);
    expect(truth.split('\n').length).toBeGreaterThan(40);
    expect(printedLayout(minor, `-I${AGENT}`)).toBe(truth);
  });
});

onEachAgent((python, env) => {
  test("stacks skip the interpreter's own frames, and follow anext into a generator", async () => {
    const { model } = await record([python, '-B', QUIRKS], { env });
    const callers = rowsOf(model.waits)
      .map((wait) => functionsOf(model, model.waits.stack[wait]))
      .filter((functions) => functions.includes('build'))
      .map(([, caller]) => caller);
    expect(callers).toEqual(Array(50).fill('build'));
    expectRow(waitsOf(model), { site: marked(QUIRKS, 'in the generator'), kind: WaitKind.Sleep });
  });
});

test.skipIf(lacks('Python', PYTHON)).for(['', 'import sys; '])(
  'a fork server that begins with "%s" has its name',
  async (prelude) => {
    const source = `${prelude}from multiprocessing.forkserver import main`;
    const { model } = await record([PYTHON!, '-c', source]);
    expect(model.processes.map(({ name }) => name)).toEqual(['multiprocessing forkserver']);
  },
);
