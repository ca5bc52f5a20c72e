import { expect, test } from 'vitest';
import { NoticeKind, Outcome } from '../../core/format/vocabulary';
import { observe, onEachNode, program, where } from './facts';

onEachNode('a program that lingers and then crashes', (node) => {
  test('has a notice for each thing that kept it alive, and for the exception', async () => {
    const { notices, actors, model } = await observe([node, program('lingering.js')]);
    const placesOf = (kind: NoticeKind) =>
      where(notices, { kind }).map(({ name, error, at }) => `${at}: ${name} ${error}`.trim());
    expect(placesOf(NoticeKind.StaleTimer).sort()).toEqual(['race: timer', 'slept: timer']);
    expect(placesOf(NoticeKind.KeepsAlive).sort()).toEqual([
      'child: child process cat',
      'interval: interval',
      'worker: worker worker',
    ]);
    expect(placesOf(NoticeKind.Uncaught)).toEqual(['crash:  RangeError']);
    expect(where(actors, { name: 'main' })).toMatchObject([{ outcome: Outcome.Failed }]);
    expect(model.strings).toContain('heap bytes');
    expect(model.strings.filter((text) => /a message|fake/.test(text))).toEqual([]);
  });
});

onEachNode('a program whose loop drains', (node) => {
  const noticesOf = async (...args: string[]) =>
    (await observe([node, program('unsettled.cjs'), ...args])).notices;

  test('has a notice for the promise that was never settled', async () => {
    const notice = { kind: NoticeKind.NeverSettled, actor: 'forgotten', at: 'forgotten' };
    expect(await noticesOf()).toMatchObject([notice]);
  });

  test('has none if it calls `exit` first', async () => {
    expect(await noticesOf('exit')).toEqual([]);
  });
});
