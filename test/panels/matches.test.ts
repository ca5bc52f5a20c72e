/** Search marks all its matches on the timeline. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Cover } from '../../renderer/worker/panels/match-spots';
import { AS_RECORDED } from '../../renderer/shared/arrangement';
import { OpenTrace } from '../../renderer/worker/open-trace';
import { QUERIES as ask } from '../../renderer/worker/queries';
import { findChromium, lacks } from '../support/needs';
import { trace } from '../support/trace';
import { busyService } from '../timeline/stories';
import { eventually, saved, TimelinePage } from '../timeline/timeline-page';
import { saidIn, useChromium } from './panels-page';
import { shop } from './stories';

test('a cover is the union of its stretches in sight, with gaps of one bucket closed', () => {
  const stretches = fc.array(fc.tuple(fc.nat(200), fc.nat(12)), { maxLength: 40 });
  fc.assert(
    fc.property(stretches, fc.integer({ min: 1, max: 4 }), (pairs, step) => {
      const all = pairs.map(([start, length]) => ({ start, end: start + length }));
      const expected: typeof all = [];
      for (const { start, end } of all.toSorted((a, b) => a.start - b.start)) {
        const last = expected.at(-1);
        if (last && start <= last.end + step) last.end = Math.max(last.end, end);
        else expected.push({ start, end });
      }
      const cover = new Cover(
        all.map(({ start }) => start),
        all.map(({ end }) => end),
      );
      expect(cover.within({ start: 0, step, count: 300 })).toEqual(expected);
      const part = cover.within({ start: 50, step, count: 20 });
      for (const { start, end } of all.filter(({ start, end }) => start >= 50 && end <= 70))
        expect(part.some((each) => each.start <= start && each.end >= end)).toBe(true);
    }),
  );
});

test('a match is marked in its own lane, or in the lane that it is folded into', () => {
  const open = new OpenTrace(trace(...busyService()));
  const marked = (query: string, wishes = AS_RECORDED) => {
    const rows = ask.rows(open, wishes);
    const ids = rows.map(({ id }) => id);
    return ask
      .matchSpots(open, query, ids, { start: 0, step: 10, count: 1000 })
      ?.map(({ path, start, end }) => ({ ...rows[ids.indexOf(path[0])], start, end }));
  };
  expect(marked('GET')).toMatchObject([{ name: 'GET /items', start: 0, end: 6075 }]);
  const [slice] = marked('tokenize')!;
  expect(slice).toMatchObject({ kind: 'calls', start: 2000, end: 3000 });
  expect(marked('tokenize', { ...AS_RECORDED, calls: { [slice.owner]: false } })).toMatchObject([
    { name: 'parser', start: 2000, end: 3000 },
  ]);
  expect(marked('b.js:2')).toMatchObject([{ start: 6000, end: 7000 }]);
  expect(marked('nothing like it')).toBeUndefined();
  expect(ask.matchOverview(open, 'tokenize')).toEqual([{ start: 2000, end: 3000 }]);
});

describe.skipIf(lacks('Chromium', findChromium()))('in Chromium', () => {
  const open = useChromium();

  test('all matches stay bright while all else is dimmed, until Escape', async () => {
    const panels = await open([saved(shop())]);
    const timeline = await TimelinePage.of(panels.page);
    await panels.press('Escape', 'q');
    const bright = async () => {
      const [blocked, running] = await Promise.all(
        ['--state-blocked', '--state-running'].map((name) => timeline.token(name)),
      );
      return {
        checkoutWaits: (await timeline.colorAt('checkout', 4800)) === blocked,
        stockWaits: (await timeline.colorAt('stock', 4300)) === blocked,
        stockRuns: (await timeline.colorAt('stock', 4900)) === running,
      };
    };
    const all = { checkoutWaits: true, stockWaits: true, stockRuns: true };
    const matches = { ...all, stockRuns: false };
    await eventually(bright).toEqual(all);
    await panels.press('/');
    await panels.page.keyboard.insertText('shop.py:');
    await eventually(bright).toEqual(matches);
    await panels.page.keyboard.insertText('11');
    await eventually(bright).toEqual({ ...matches, checkoutWaits: false });
    await panels.page.keyboard.insertText('0');
    await saidIn(panels.page.getByRole('search').getByRole('status')).toBe('No match');
    await eventually(bright).toEqual(all);

    await panels.press('Backspace');
    await eventually(bright).toMatchObject({ stockRuns: false });
    await panels.press('Escape', 'Escape');
    await eventually(bright).toEqual(all);
    await panels.press('n');
    await eventually(bright).toMatchObject({ stockRuns: false });
  });
});
