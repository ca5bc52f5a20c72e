import { describe, expect, test } from 'vitest';
import { ActorKind, Outcome } from '../../core/format/vocabulary';
import { Accuracy } from '../../core/model/schema';
import { shareRun } from '../support/shared-run';
import { observe, type Observed, onEachNode, program, where } from './facts';

function tests(node: string, hasAddon: boolean) {
  let run: Observed;
  let worker: string | undefined;
  shareRun(async () => {
    const env = { ...process.env, WEFT_NODE_ADDON: String(Number(hasAddon)) };
    run = await observe([node, program('threads.cjs')], { env });
    worker = run.actors.find(
      ({ name, kind }) => kind === ActorKind.Thread && name !== 'main',
    )?.name;
  });

  test('workers, children and cluster workers are in one trace', () => {
    expect(run.status).toBe(0);
    expect(run.model.processes.map(({ name }) => name)).toEqual(Array(3).fill('threads.cjs'));
    expect(where(run.actors, { kind: ActorKind.Thread })).toHaveLength(4);
    if (hasAddon) expect(run.model.info).toMatchObject({ complete: true, warnings: [] });
    else expect(run.model.info.warnings).toContainEqual(expect.stringMatching(/ADDON is 0\.$/));
  });

  test('Atomics.wait has its waker, holder and line', () => {
    const wait = where(run.waits, { at: 'wait' }).at(-1)!;
    expect(wait).toMatchObject({ actor: worker, waker: 'main', accuracy: Accuracy.Exact });
    const [hold] = where(run.holds, { at: 'taken' });
    expect(hold).toMatchObject({ actor: 'main', resource: wait.resource });
    expect(hold.end).toBeLessThanOrEqual(wait.woken);
  });

  test('a wait that times out has no waker', () => {
    expect(where(run.waits, { at: 'timed-out' })).toMatchObject([
      { outcome: Outcome.TimedOut, timeout: 5, waker: undefined },
    ]);
  });

  test('Atomics.waitAsync is a wait of its task', () => {
    const waits = where(run.waits, { at: 'waitAsync', resource: 'Atomics cell 1' });
    expect(waits).toMatchObject([{ actor: 'awaitsCell', waker: worker }]);
  });

  test('an arrow leads from each message to its delivery', () => {
    expect(where(run.flows, { from: 'sendDirect', to: 'onPort' })).toHaveLength(2);
    expect(where(run.flows, { from: 'sendDirect', to: 'onPassed' })).toHaveLength(1);
    expect(where(run.flows, { from: 'onPassed', to: 'onAnswer' })).toHaveLength(1);
    expect(where(run.flows, { from: 'main script', to: 'worker script' })).toHaveLength(1);
    expect(where(run.flows, { from: 'sendPing' })).toHaveLength(2);
    expect(where(run.flows, { from: 'onPing' })).toHaveLength(2);
    expect(where(run.flows, { from: 'onPing', to: 'onPong' })).not.toEqual([]);
  });
}

onEachNode('threads and processes', (node) => tests(node, true));
describe('threads and processes without the addon', () => tests(process.execPath, false));
