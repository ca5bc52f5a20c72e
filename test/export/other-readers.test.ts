/** The exports, as readers that are not Weft's see them. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { chromium } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import type { Model } from '../../core/model/model';
import { actorName, STATE_NAMES } from '../../core/model/names';
import type { State } from '../../core/model/schema';
import { fixture, imported } from '../import/imported';
import { BEGIN, COUNTER, END, Trace } from '../import/perfetto-bytes';
import { findChromium, lacks, ROOT } from '../support/needs';
import { record } from '../support/record';
import { type Line, trace } from '../support/trace';
import { scratch, start } from '../support/weft';
import { exported, lateHeartbeat } from './exported';

interface Seen {
  threads: { name: string; slices: [name: string, microseconds: number][] }[];
  flows: string[][];
}

async function inDevTools(model: Model): Promise<Seen> {
  const file = join(scratch(), 'trace.json');
  writeFileSync(file, exported(model, 'chrome'));
  const reader = join(import.meta.dirname, 'programs', 'devtools-reader.mjs');
  const { status, stdout, stderr } = await start([process.execPath, reader, file]).finished;
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe("DevTools' trace engine", () => {
  test('finds the states, the holder of the lock and the arrows', async () => {
    const { threads, flows } = await inDevTools(trace(...lateHeartbeat()));
    expect(Object.fromEntries(threads.map(({ name, slices }) => [name, slices]))).toMatchObject({
      beat: [
        ['sleeping', 10_000],
        ['blocked', 4000],
        ['running', 9000],
      ],
      'lock (holder)': [
        ['counter', 12_000],
        ['beat', 1000],
      ],
    });
    expect(flows).toContainEqual(['message', 'message']);
  });

  test('finds every state of a real recording', async () => {
    const { model } = await record([
      process.execPath,
      '-e',
      'let n = 0; const t = setInterval(function beat() { if (++n === 5) clearInterval(t); }, 5)',
    ]);
    const { threads } = await inDevTools(model);
    const { actor, state, start, end } = model.spans;
    const rows = [...actor.keys()].filter(
      (row) => actorName(model, actor[row]) === 'beat' && end[row] > start[row],
    );
    expect(rows.length).toBeGreaterThan(9);
    expect(
      threads.find(({ name }) => name === 'beat')?.slices.filter(([, length]) => length > 0),
    ).toEqual(
      rows.map((row) => [
        STATE_NAMES[state[row] as State],
        expect.closeTo((end[row] - start[row]) * 1000, 2),
      ]),
    );
  });
});

test.skipIf(lacks('Chromium', findChromium()))(
  'speedscope finds no fault in states that follow one another',
  async () => {
    const naps = Array.from({ length: 100 }, (_, at): Line[] => [
      [at * 1.234567, 'Sleep', { actor: 'main', delay: 0.3 }],
      [at * 1.234567 + 0.456789, 'Resume', { actor: 'main' }],
    ]);
    const model = trace([0, 'Thread', { thread: 'main' }], ...naps.flat());
    const buffer = exported(
      { ...model, info: { ...model.info, clockStartMs: 3_311_747.280876 } },
      'chrome',
    );
    const browser = await chromium.launch({ executablePath: findChromium() });
    try {
      const page = await browser.newPage();
      const complaints: string[] = [];
      page.on('console', (message) => {
        if (/Tried to end|still open/.test(message.text())) complaints.push(message.text());
      });
      await page.goto(
        pathToFileURL(join(ROOT, 'node_modules/speedscope/dist/release/index.html')).href,
      );
      await page.setInputFiles('input[type=file]', {
        name: 'trace.json',
        mimeType: 'application/json',
        buffer,
      });
      await page.getByText('app (pid 1), main').first().waitFor();
      expect(complaints).toEqual([]);
    } finally {
      await browser.close();
    }
  },
);

/** Each rule is one without which Perfetto's trace processor drops slices, or aborts. */
describe('the rules of Perfetto', () => {
  const completeEvents = (model: Model): { tid: number; name: string; ts: number; dur: number }[] =>
    JSON.parse(String(exported(model, 'chrome'))).traceEvents.filter(
      ({ ph }: { ph: string }) => ph === 'X',
    );

  test('a slice ends where the next starts, whether its times are rounded or added first', () => {
    const nanoseconds = (us: number) =>
      Number.isInteger(us) ? BigInt(us) * 1000n : BigInt(Math.round(us * 1000));
    const gaps = fc.array(fc.integer({ min: 2000, max: 9e6 }), { minLength: 20, maxLength: 20 });
    const clockStarts = fc.constantFrom(0, 3_311_747.280876, 2.19e9, 2.2e9, 8e9, 1.7e12);
    const property = fc.property(gaps, clockStarts, (gapsNs, clockStartMs) => {
      let ns = 0;
      const naps = gapsNs.map((gap, at): Line => [
        (ns += gap) / 1e6,
        at % 2 ? 'Resume' : 'Sleep',
        { actor: 'main' },
      ]);
      const model = trace([0, 'Thread', { thread: 'main' }], ...naps);
      const slices = completeEvents({ ...model, info: { ...model.info, clockStartMs } });
      expect(slices.length).toBeGreaterThan(18);
      slices.slice(1).forEach((next, at) => {
        const { ts, dur } = slices[at];
        expect([ts + dur, nanoseconds(ts) + nanoseconds(dur)]).toEqual([
          next.ts,
          nanoseconds(next.ts),
        ]);
      });
    });
    fc.assert(property);
  });

  test('a slice that overlaps without nesting gets another thread', async () => {
    const slices = completeEvents(await imported(fixture('overlap')));
    expect(slices.map(({ name, tid }) => `${name} ${tid}`)).toEqual([
      'a 1',
      'b 10000001',
      'c 1',
      'in c 1',
    ]);
  });

  test('an argument that is null has no JSON text', async () => {
    const model = await imported('[{"ph":"i","ts":1,"args":{"none":null,"list":[null]}}]');
    const { packet } = Trace.toObject(Trace.decode(exported(model, 'perfetto')));
    expect(packet.at(-1).event.annotations).toEqual([
      { key: 'none' },
      { key: 'list', json: '[null]' },
    ]);
  });
});

test('protobufjs finds tracks that are declared, and slices that all end', () => {
  const { packet } = Trace.toObject(Trace.decode(exported(trace(...lateHeartbeat()), 'perfetto')), {
    longs: Number,
  });
  const depths = new Map<number, number>();
  const values = [];
  for (const { track, event, sequence } of packet) {
    expect(sequence).toBe(1);
    if (track) depths.set(track.uuid, 0);
    if (!event) continue;
    const depth =
      depths.get(event.track)! + Number(event.type === BEGIN) - Number(event.type === END);
    expect(depth).toBeGreaterThanOrEqual(0);
    depths.set(event.track, depth);
    if (event.type === COUNTER) values.push(event.doubleValue);
  }
  expect(new Set(depths.values())).toEqual(new Set([0]));
  expect(values).toEqual([7.5, 0, 4, -1, 0, 4, 3]);
});
