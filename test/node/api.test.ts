import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { loadTrace } from '../../main/trace-file';
import { ROOT } from '../support/needs';
import { sound } from '../support/trace';
import { scratch, start } from '../support/weft';
import { factsOf, observe, onEachNode, program, where } from './facts';

function expectAnnotations({ slices, marks, waits }: ReturnType<typeof factsOf>) {
  const [span] = where(slices, { name: 'printing' });
  expect(span).toMatchObject({ actor: 'first', at: 'span', open: 0 });
  expect(span.ms).toBeGreaterThan(28);
  expect(where(marks, { name: 'printed' })).toMatchObject([{ actor: 'second', at: 'mark' }]);
  expect(where(marks, { name: 'frame', period: 16 })).toHaveLength(4);
  expect(where(waits, { resource: 'printer' })).toMatchObject([
    { actor: 'second', waker: 'first', at: 'request' },
  ]);
}

test('the API does nothing while Weft is not recording', async () => {
  const { stdout } = await start([process.execPath, program('annotated.js')]).finished;
  expect(JSON.parse(stdout)).toMatchObject({ before: false, sum: 2, after: false });
});

test('spans, marks, ticks and locks show under `weft record`', async () => {
  const run = await observe([process.execPath, program('annotated.js')]);
  expect(JSON.parse(run.stdout)).toMatchObject({ before: true, sum: 2 });
  expectAnnotations(run);
});

onEachNode('a program', (node) => {
  test('records itself again and again, with its workers and older intervals', async () => {
    const file = join(scratch(), 'trace.weft');
    const { stdout, stderr } = await start([node, program('annotated.js'), file], { cwd: ROOT })
      .finished;
    expect(stderr).toBe('');
    const result = JSON.parse(stdout);
    expect(result).toMatchObject({
      before: false,
      after: false,
      saved: { path: file, droppedEvents: 0 },
    });
    expect(result.badOutput).toMatch(/\/no\/such\/folder/);
    expect(result.second).toMatch(/being recorded already/);
    expect(existsSync(`${file}.second`)).toBe(false);
    expect(result.counts[2]).toEqual(result.counts[1]);

    const model = sound(await loadTrace(file));
    expect(model.info).toMatchObject({ complete: true, warnings: [] });
    const facts = factsOf(model);
    expectAnnotations(facts);
    for (const actor of ['older', 'inWorker'])
      expect(where(facts.waits, { actor, timeout: 10 })).not.toEqual([]);
  });
});

test('its types resolve from ESM and CommonJS', () => {
  const folder = scratch();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules', 'weft-profiler'));
  const files = ['use.mts', 'use.cts'].map((name) => join(folder, name));
  const code = `import { span, mark } from 'weft-profiler'; const sum: number = span('a', () => 1); mark(sum);`;
  for (const file of files) writeFileSync(file, code);
  const options = {
    module: ts.ModuleKind.Node16,
    strict: true,
    types: [],
    lib: ['lib.es2015.d.ts'],
  };
  const errors = ts.getPreEmitDiagnostics(ts.createProgram(files, options));
  expect(errors.map(({ messageText }) => messageText)).toEqual(
    Array(2).fill("Argument of type 'number' is not assignable to parameter of type 'string'."),
  );
});
