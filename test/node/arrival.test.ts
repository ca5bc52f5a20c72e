import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Outcome, ResourceKind } from '../../core/format/vocabulary';
import { Accuracy } from '../../core/model/schema';
import { loadTrace } from '../../main/trace-file';
import { sound } from '../support/trace';
import { scratch, start } from '../support/weft';
import { factsOf, onEachNode, program, where } from './facts';

onEachNode('an agent that arrives late', (node) => {
  test('finds a waiting worker and the libraries in use, and names the one it cannot', async () => {
    const file = join(scratch(), 'trace.weft');
    expect(await start([node, program('arrival.js'), file]).finished).toMatchObject({
      status: 0,
      stderr: '',
    });
    const model = sound(await loadTrace(file));
    const { waits } = factsOf(model);
    expect(where(waits, { at: 'found' })).toMatchObject([
      { actor: 'worker 1', accuracy: Accuracy.Inferred, outcome: Outcome.Done },
    ]);
    expect(where(waits, { resource: 'accounts' })).not.toEqual([]);
    const taken = [...model.resources.name].indexOf(model.strings.indexOf('taken'));
    expect(model.resources.kind[taken]).toBe(ResourceKind.Lock);
    expect(where(waits, { resource: 'mail' })).not.toEqual([]);
    expect(model.info.warnings).toEqual([
      expect.stringMatching(/^Waits for p-limit were not observed/),
    ]);
  });
});

onEachNode('an agent that arrives in a process that hangs', (node) => {
  test('finds its open requests, and the lines that it awaits on', async () => {
    const file = join(scratch(), 'trace.weft');
    const hung = start([node, program('hung.js'), file]);
    await hung.printed(/recording/);
    await setTimeout(1500);
    hung.child.stdin.write('go on\n');
    expect(await hung.finished).toMatchObject({ status: 0, stderr: '' });
    const { waits, requests } = factsOf(sound(await loadTrace(file)));
    const request = { name: 'GET /users/:name', outcome: Outcome.Open };
    expect(requests).toMatchObject([request, request]);
    expect(where(waits, { at: 'load' })).toMatchObject([
      { actor: 'show', call: 'pool.take', outcome: Outcome.Open },
    ]);
    expect(where(waits, { at: 'job' })).toMatchObject([{ actor: 'job', outcome: Outcome.Done }]);
  });
});
