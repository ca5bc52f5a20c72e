import { describe, expect, test } from 'vitest';
import { shareRun } from '../support/shared-run';
import { observe, type Observed, onEachNode, program, where } from './facts';

function tests(node: string, hasAddon: boolean) {
  let run: Observed;
  shareRun(async () => {
    const env = { ...process.env, WEFT_NODE_ADDON: String(Number(hasAddon)) };
    run = await observe([node, program('endings.cjs')], { env });
  });

  test.each([
    'throws',
    'afterThrow',
    'throwingTick',
    'afterThrowingTick',
    'firstMicrotask',
    'secondMicrotask',
    'outer',
    'innerTick',
  ])('%s has one step of its own', (actor) => expect(where(run.steps, { actor })).toHaveLength(1));

  test('a socket whose listener throws is not blamed for the next', () => {
    expect(where(run.steps, { actor: 'firstSocket' })).not.toEqual([]);
    expect(where(run.steps, { actor: 'main', waker: 'secondSocket' })).toHaveLength(1);
  });

  test('the jobs of a context with its own queue are part of the step that runs them', () => {
    const steps = where(run.steps, { actor: 'usesContext' });
    expect(steps).toHaveLength(1);
    expect(steps[0].ms).toBeGreaterThan(9);
  });

  test('a job that was queued outside any callback is not taken for part of a tick', () => {
    const [tick] = where(run.steps, { actor: 'lastTick' });
    expect(where(run.steps, { actor: 'main' }).at(-1)!.start).toBeGreaterThanOrEqual(tick.end);
  });

  test('a long queue of ticks keeps its order', () => {
    const names = run.steps.map(({ actor }) => actor).filter((name) => /^(even|odd)/.test(name!));
    expect(names).toEqual(Array(1000).fill(['evenTick', 'oddTick']).flat());
  });

  test('a callback inside another is part of that step', () => {
    expect(where(run.steps, { actor: 'outer' })[0].ms).toBeGreaterThan(4);
    expect(where(run.steps, { actor: 'innerTick' })[0].ms).toBeGreaterThan(4);
    expect(run.steps.map(({ actor }) => actor)).not.toContain('Inner callback');
  });

  test('the last step before the loop is idle ends with its callback', () => {
    const sleep = where(run.waits, { actor: 'main', timeout: 500 })[0];
    expect(where(run.steps, { actor: 'beforeIdle' })[0].ms).toBeLessThan(sleep.ms / 2);
  });

  test('the messages of a worker that has exited have their steps and arrows', () => {
    expect(where(run.flows, { from: 'worker script', to: 'onLastWord' })).toHaveLength(2);
    expect(where(run.steps, { actor: 'onExit' })).not.toEqual([]);
  });
}

onEachNode('the ends of callbacks', (node) => tests(node, true));
describe('the ends of callbacks without the addon', () => tests(process.execPath, false));
