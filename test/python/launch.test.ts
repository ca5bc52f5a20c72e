import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Model } from '../../core/model/model';
import { WaitKind } from '../../core/model/schema';
import { lacks, ROOT } from '../support/needs';
import { record } from '../support/record';
import { scratch } from '../support/weft';
import { onEachPython, program, PURE, PYTHON, waitsOf } from './support';

const WITHOUT_BOOT = ['env', '-u', 'PYTHONPATH'];
const NAP = 'import time; time.sleep(0.001)';

function sleeps(model: Model): number[] {
  const waits = waitsOf(model).filter(({ kind }) => kind === WaitKind.Sleep);
  return waits.sort((a, b) => a.start - b.start).map(({ timeout }) => timeout);
}

function folderWith(files: Record<string, string>): string {
  const folder = scratch();
  for (const [name, text] of Object.entries(files))
    writeFileSync(join(folder, name), text, { mode: 0o755 });
  return folder;
}

describe.skipIf(lacks('Python', PYTHON))('launching', () => {
  const python = PYTHON!;

  test.each([
    [['-m', 'my_module', 'secret'], 'my_module'],
    [['-uW', 'ignore', '-c', NAP], 'python -c'],
    [['-X', 'dev', 'my_module.py'], 'my_module.py'],
  ])('python %j is recorded as %s', async (args, name) => {
    const { model } = await record([python, ...args], { cwd: folderWith({ 'my_module.py': NAP }) });
    expect(model.processes.map((each) => each.name)).toEqual([name]);
    expect(sleeps(model)).toEqual([1]);
  });

  test("a virtual environment's console script is recorded through a shell wrapper", async () => {
    const environment = join(scratch(), 'venv');
    spawnSync(python, ['-m', 'venv', '--without-pip', environment]);
    const cwd = folderWith({
      tool: `#!${environment}/bin/python\nimport sys; print(sys.prefix); ${NAP}`,
      'run it.sh': '#!/bin/sh\nexec ./tool',
    });
    const { model, stdout } = await record(['./run it.sh'], { cwd });
    expect(stdout).toBe(`${environment}\n`);
    expect(sleeps(model)).toEqual([1]);
  });

  test('an existing sitecustomize still runs, and a module may shadow a probed one', async () => {
    const folder = folderWith({ 'sitecustomize.py': 'mine = 1', 'queue.py': 'mine = 2' });
    const source = `import sys, queue; print(sys.modules["sitecustomize"].mine, queue.mine); ${NAP}`;
    const { model, stdout } = await record([python, '-c', source], {
      env: { ...process.env, PYTHONPATH: folder },
    });
    expect(stdout).toBe('1 2\n');
    expect([sleeps(model), model.info.warnings]).toEqual([[1], []]);
  });

  test('a library that cannot be loaded leaves the pure agent, which says why', async () => {
    const broken = join(folderWith({ 'broken.so': 'not a library' }), 'broken.so');
    const { model } = await record(['env', `WEFT_PYTHON_NATIVE=${broken}`, python, '-c', NAP]);
    expect(sleeps(model)).toEqual([1]);
    expect(model.info.warnings).toEqual([
      expect.stringMatching(/GIL data is absent.*could not be loaded/),
    ]);
  });

  test.each([
    ['native', process.env],
    ['pure', PURE],
  ])('a full ring drops events and says so, with the %s agent', async (_, env) => {
    const source =
      'import time\nfor _ in range(3000): time.sleep(0)\ntime.sleep(0.3); time.sleep(0.001)';
    const { model } = await record([python, '-c', source], { env, flags: ['--buffer', '0.01'] });
    expect(model.info.droppedEvents).toBeGreaterThan(0);
    expect(sleeps(model).length).toBeLessThan(3000);
  });
});

describe('children by fork, spawn and subprocess, and through Node, share one clock', () => {
  const family = (python: string, env: NodeJS.ProcessEnv) => async () => {
    const { model, status, stderr } = await record(
      [python, program('family.py'), process.execPath],
      { env },
    );
    expect(status, stderr).toBe(0);
    expect(sleeps(model).filter(Number.isInteger)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
  };
  onEachPython((python) => test('native', family(python, process.env)), ['3.8', '3.13']);
  onEachPython((python) => test('pure', family(python, PURE)), ['3.12']);
});

describe('a Python that the native part does not fit', () => {
  const pretending = (pretence: string): string =>
    `import os, sys; ${pretence}; sys.path.append(${JSON.stringify(join(ROOT, 'dist', 'python'))})
import _weft; _weft.start(os.environ["WEFT_SESSION"], os.environ["WEFT_PYTHON_NATIVE"]); ${NAP}`;

  onEachPython(
    (python) => {
      test.each([
        ['sys.abiflags = "t"', /free-threaded/],
        ['sys.version_info = (3, 99, 0)', /only Python 3.8 to 3.15/],
        // The layout of 3.12 is tried on the frames of 3.13.
        [
          'import opcode; sys.version_info = type("V", (tuple,), {"__getitem__": lambda *_: 12})((3, 13))',
          /not laid out as expected/,
        ],
      ])('with %s, records the rest and says what is missing', async (pretence, reason) => {
        const { model } = await record([...WITHOUT_BOOT, python, '-c', pretending(pretence)]);
        expect(sleeps(model)).toEqual([1]);
        expect(model.info.warnings).toEqual([expect.stringMatching(reason)]);
      });

      test('a subinterpreter is left alone, and the trace says so', async () => {
        const source = `import _interpreters as i
for config in "isolated", "legacy":
    made = i.create(config); i.exec(made, "import queue, time; time.sleep(0.05)"); i.destroy(made)
${NAP}`;
        const { model, status } = await record([python, '-c', source]);
        expect([status, model.processes.length, sleeps(model)]).toEqual([0, 1, [1]]);
        expect(model.info.warnings).toEqual([expect.stringMatching(/subinterpreters/)]);
      });
    },
    ['3.13'],
  );
});
