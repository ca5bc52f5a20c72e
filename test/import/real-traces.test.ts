import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { rollup, sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { toReport } from '../../core/analysis/report';
import { imported, lacksRealTraces, REAL_TRACES, slicesOf } from './imported';
import { COUNTED, REAL_TRACE_NAMES } from './real-trace-names';

interface Expected {
  truncated: boolean;
  phases: Record<string, number | undefined>;
  sliceThreads: number;
  minTs: number;
  maxTsPlusDur: number;
  threadNames: Record<string, string>;
}

const WITH_TASKS = 'viztracer/async_simple.json';
/** Their extent is not that of their events: one has strays, and the others have samples. */
const OTHER_EXTENTS = /fuchsia|with-samples|chrome65/;

const read = (name: string) => readFileSync(join(REAL_TRACES, name));

async function open(name: string) {
  const model = await imported(read(name));
  return { model, report: toReport(model, analyse(model)) };
}

describe.skipIf(lacksRealTraces())('real traces', () => {
  test.each(COUNTED)('%s has the counts of the file', async (name) => {
    const facts: Expected = JSON.parse(read('expected.json').toString())[name];
    const { model, report } = await open(name);
    const { B = 0, X = 0 } = facts.phases;
    expect(sum(report.threads, ({ slices }) => slices)).toBe(B + X);
    expect(report.complete).toBe(!facts.truncated);
    if (!OTHER_EXTENTS.test(name)) {
      expect(report.durationMs).toBeCloseTo((facts.maxTsPlusDur - facts.minTs) / 1000, 3);
      expect(model.info.clockStartMs).toBeCloseTo(facts.minTs / 1000, 2);
    }
    if (name === WITH_TASKS) return;
    const byId = new Map(report.threads.map((thread) => [`${thread.pid}:${thread.tid}`, thread]));
    const busy = new Map(
      [...byId].filter(([, { slices }]) => slices > 0).map(([id, { slices }]) => [id, slices]),
    );
    expect(busy.size).toBe(facts.sliceThreads);
    for (const [id, threadName] of Object.entries(facts.threadNames))
      expect(byId.get(id)?.name).toBe(threadName);

    if (facts.truncated) return;
    const json = JSON.parse(
      (name.endsWith('.gz') ? gunzipSync(read(name)) : read(name)).toString(),
    );
    const events: Record<string, string>[] = json.traceEvents ?? json;
    const slices = events.filter(({ ph }) => ph === 'B' || ph === 'X');
    expect(busy).toEqual(
      new Map(
        rollup(
          slices,
          (all) => all.length,
          ({ pid, tid }) => `${pid}:${tid}`,
        ),
      ),
    );
  });

  const OTHERS: Record<string, object> = {
    'generated/chromium-startup.pftrace': {
      slices: { length: 7605 },
      marks: { length: 1799 + 83 },
    },
    'generated/node-sort.cpuprofile': {
      info: { warnings: ['Sorted 2 samples that went back in time.'] },
    },
    'perfetto-mcp-rs/basic.perfetto-trace': { slices: { length: 3 }, info: { warnings: [] } },
    'py-spy/py-spy-0.4.2.speedscope.json': { actors: { length: 4 } },
    'qmljulia/no-events.pftrace': { info: { warnings: ['The file holds no events to show.'] } },
    'speedscope/legacy-head.cpuprofile': { samples: { length: 29 }, info: { durationMs: 45.92 } },
    'speedscope/simple.speedscope.json': { slices: { length: 5 }, info: { durationMs: 14 } },
  };

  test.each(Object.entries(OTHERS))('%s opens', async (name, facts) => {
    expect((await open(name)).model).toMatchObject(facts);
  });

  test('no file is left out', () => {
    const files = readdirSync(REAL_TRACES, { recursive: true, encoding: 'utf8' }).filter((name) =>
      name.includes(sep),
    );
    expect(files.sort()).toEqual(REAL_TRACE_NAMES.toSorted());
    expect(files).toEqual([...COUNTED, ...Object.keys(OTHERS)].sort());
  });

  test('events on another clock do not stretch the trace', async () => {
    const { report } = await open('catapult/fuchsia_trace.json.gz');
    expect(report.durationMs).toBeLessThan(10_500);
    expect(report.warnings).toContainEqual(expect.stringMatching(/417 events .* another clock/));
    expect(report.processes.every(({ name }) => name !== '')).toBe(true);
  });

  test('surplus ends close nothing', async () => {
    const { model } = await open('speedscope/too-many-end-events.json');
    expect(slicesOf(model)).toEqual(['thread 0: alpha 0-0.014', 'thread 0: .beta 0.001-0.013']);
  });

  test("VizTracer's six tasks are tasks", async () => {
    const { report } = await open(WITH_TASKS);
    expect(report.threads).toMatchObject([{ name: 'MainThread', tid: '222311' }]);
    expect(sum(report.tasks, ({ count }) => count)).toBe(6);
    expect(report.tasks.find(({ name }) => name === 'io_task')).toMatchObject({
      count: 3,
      steps: 6,
    });
  });

  test("each of Node's callbacks is a step", async () => {
    const { report } = await open('generated/node-trace.log');
    const callbacks = read('generated/node-trace.log')
      .toString()
      .match(/"ph":"b"[^}]*_CALLBACK/g);
    expect(sum(report.tasks, ({ steps }) => steps)).toBe(callbacks?.length);
  });

  test('a profile in chunks is put on the thread that it profiles', async () => {
    const { model } = await open('speedscope/chrome116-devtools.json');
    const names = new Set(
      Array.from(model.samples.thread, (row) => model.strings[model.actors.name[row]]),
    );
    expect([...names]).toEqual(['CrRendererMain']);
  });
});
