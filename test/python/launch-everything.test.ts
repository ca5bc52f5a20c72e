import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Report } from '../../core/analysis/report';
import { WaitKind } from '../../core/model/schema';
import { isolatingFlag } from '../../main/capture/python-isolation';
import { lacks, onPath, ROOT } from '../support/needs';
import { record } from '../support/record';
import { scratch, weft } from '../support/weft';
import { expectRow, marked, onEachPython, program, PURE, PYTHON, waitsOf } from './support';

const LOOK_AROUND = `import sys, time
time.sleep(0.001); print(sys.flags, sys.path, sorted(globals()), "sitecustomize" in sys.modules)`;

function script(name: string, text: string): string {
  const path = join(scratch(), name);
  writeFileSync(path, text, { mode: 0o755 });
  return path;
}

test.for<[string, string | undefined]>([
  ['python3 -I app.py', 'I'],
  ['#!/opt/venv/bin/python3.12 -sE', 'E'],
  ['"$PYTHON" -u -X utf8 -W ignore -S app.py', 'S'],
  ['python3 app.py -I', undefined],
  ['python3 -m pip -E', undefined],
  ['python3 -Wignore::ImportWarning -c pass', undefined],
])('%s isolates Python with %s', ([text, flag]) => expect(isolatingFlag(text)).toBe(flag));

onEachPython(
  (python) => {
    test.for(['-I', '-S'])('python %s is recorded, and sees no difference', async (flag) => {
      const args = [flag, '-c', LOOK_AROUND];
      const { model, stdout, status } = await record([python, ...args]);
      expect([status, stdout]).toEqual([0, spawnSync(python, args).stdout.toString()]);
      expectRow(waitsOf(model), { kind: WaitKind.Sleep, timeout: 1 });
    });

    test('a wait in a finaliser is recorded, while daemon threads are left behind', async () => {
      const file = program('slow_shutdown.py');
      const { model, stdout, status } = await record([python, file]);
      const wait = expectRow(waitsOf(model), { site: marked(file, 'finaliser') });
      expect([status, model.info.warnings]).toEqual([0, []]);
      expect(wait.ms).toBeGreaterThanOrEqual(wait.timeout);
      expect(wait.ms).toBeLessThanOrEqual(Number(stdout) + 0.1);
    });
  },
  ['3.8', '3.15'],
);

onEachPython(
  (python) =>
    test('the heartbeat sample shows a fault where locks are fair', async () => {
      const { file } = await record([python, join(ROOT, 'samples/heartbeat/lock.py'), '3']);
      const { stdout } = await weft(['report', file, '--json']);
      const [first] = (JSON.parse(stdout) as Report).findings;
      expect(first.summary).toMatch(/^counter held Counter.values_lock.*heartbeat/);
    }),
  ['3.15'],
);

describe.skipIf(lacks('Python', PYTHON))('under a command', () => {
  const python = PYTHON!;

  test("a tool of pipx's is recorded through a shell script", async () => {
    const tool = script('tool', `#!${python} -E\n${LOOK_AROUND}`);
    const { model } = await record([script('run', `#!/bin/sh\n${tool}`)]);
    expect(model.processes.map(({ name }) => name)).toEqual(['tool']);
  });

  test('each process that no agent records is named, with the reason', async () => {
    const source = `import os, subprocess, sys
nap = ["-c", "import time; time.sleep(1.5)"]
node = [sys.argv[1], "-e", "setTimeout(() => {}, 1500)"]
for child in [
    subprocess.Popen([sys.executable, "-" + "I", *nap]),
    subprocess.Popen([sys.executable, *nap], env={"LANG": "C"}),
    subprocess.Popen(node, env={**os.environ, "NODE_OPTIONS": ""}),
    subprocess.Popen([sys.executable, *nap]),
]: child.wait()`;
    const { model, stderr } = await record([python, '-c', source, process.execPath]);
    expect(model.info.warnings.map((each) => each.replace(/.*, pid \d+\) /, '')).sort()).toEqual([
      'was not recorded: NODE_OPTIONS was replaced.',
      'was not recorded: it ran with -I; set WEFT_PYTHON_ISOLATED=1 to record it.',
      'was not recorded: it was started with a cleared environment.',
    ]);
    expect(stderr).toMatch(/^weft: node \(Node [\d.]+, pid \d+\) was not recorded/m);
  });

  test('a shutdown that outlasts the pure agent is told of', async () => {
    const { model } = await record([python, program('slow_shutdown.py'), '2.5'], { env: PURE });
    expect(model.info.warnings).toContainEqual(
      expect.stringMatching(/more, unrecorded: its agent/),
    );
  });

  test.skipIf(lacks('uWSGI', onPath('uwsgi_python3')))("uWSGI's workers are recorded", async () => {
    const file = program('under_uwsgi.py');
    const { model, stdout, stderr } = await record([python, file, scratch()]);
    const sleeps = waitsOf(model).filter(({ site }) => site === marked(file, 'handler'));
    expect(sleeps, stderr).toHaveLength(4);
    const pids = model.processes.map(({ pid }) => Number(pid));
    expect(pids).toEqual(expect.arrayContaining(JSON.parse(stdout) as number[]));
  });
});
