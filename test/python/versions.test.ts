import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ActorKind } from '../../core/format/vocabulary';
import { WaitKind } from '../../core/model/schema';
import { lacks, onPath, ROOT } from '../support/needs';
import { record } from '../support/record';
import { scratch } from '../support/weft';
import {
  actorsOf,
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
const PRINT_RUNTIME = `import ctypes, sys
sys.stdout.buffer.write((ctypes.c_char * 2048).in_dll(ctypes.pythonapi, "_PyRuntime"))`;

function printedLayout(minor: number, input: Buffer | undefined, ...flags: string[]): string {
  const printer = join(scratch(), 'layout');
  const common = ['-D_GNU_SOURCE', `-DMINOR=${minor}`, program('true-layout.c'), '-o', printer];
  execFileSync('cc', [...flags, ...common]);
  return execFileSync(printer, { encoding: 'utf8', input });
}

onEachPython((python, minor) => {
  test.skipIf(lacks('a C compiler', onPath('cc')))('the layout is that of its headers', () => {
    const ask = 'import sysconfig; print(sysconfig.get_paths()["include"], end="")';
    const headers = execFileSync(python, ['-c', ask], { encoding: 'utf8' });
    const truth = printedLayout(
      minor,
      undefined,
      '-DTRUTH',
      `-I${headers}`,
      '-idirafter',
      dirname(headers),
    );
    expect(truth.split('\n').length).toBeGreaterThan(40);
    const runtime = execFileSync(python, ['-c', PRINT_RUNTIME]);
    expect(printedLayout(minor, runtime, `-I${AGENT}`)).toBe(truth);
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

onEachPython(
  (python) =>
    test('the jobs of a pool of interpreters are recorded, and their insides said not to be', async () => {
      const source = `import concurrent.futures as futures, time
with futures.InterpreterPoolExecutor(2) as pool: print(list(pool.map(time.sleep, [0.05] * 3)))`;
      const { model, stdout } = await record([python, '-c', source]);
      expect(stdout).toBe('[None, None, None]\n');
      const jobs = actorsOf(model).filter(({ kind }) => kind === ActorKind.Job);
      expect(jobs.map(({ name }) => name)).toEqual(['sleep', 'sleep', 'sleep']);
      expect(model.info.warnings).toEqual([expect.stringMatching(/subinterpreters/)]);
    }),
  ['3.14', '3.15'],
);
