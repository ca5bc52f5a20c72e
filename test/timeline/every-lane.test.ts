/** Opens every lane of many traces, and holds what must be true of any of them. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { server, threads, writeRecording } from '../../bench/viewer/workloads';
import { analyse } from '../../core/analysis/analyse';
import type { Model } from '../../core/model/model';
import { loadTrace } from '../../main/trace-file';
import { AS_RECORDED } from '../../renderer/shared/arrangement';
import type { Row } from '../../renderer/worker/lanes/rows';
import { OpenTrace } from '../../renderer/worker/open-trace';
import { TIMELINE_QUERIES as ask } from '../../renderer/worker/timeline-queries';
import { bucketsFor } from '../../renderer/page/timeline/time-window';
import { lacksRealTraces, REAL_TRACES } from '../import/imported';
import { trace } from '../support/trace';
import { scratch } from '../support/weft';
import { busyService, starvingHeartbeat } from './stories';

function allRows(open: OpenTrace): Row[] {
  const all = new Proxy({}, { get: () => true });
  return ask.rows(open, { ...AS_RECORDED, expanded: all, calls: all, overlays: all });
}

function checkEveryLane(model: Model): void {
  const open = new OpenTrace(model);
  open.analysis = analyse(model);
  const rows = allRows(open);
  const ids = new Set(rows.map(({ id }) => id));
  expect(ids.size).toBe(rows.length);
  const end = model.info.durationMs || 1;
  const problems: string[] = [];
  for (const { id } of rows.filter((row) => row.drawn)) {
    const [picture] = ask.pictures(open, [id], bucketsFor({ start: 0, end }, 200));
    const first = ask.neighbor(open, id, -1, 1);
    const said = JSON.stringify([picture!.labels, picture!.scale, first?.description]);
    if (/NaN|undefined\b[^ ]|Infinity/.test(said) || picture!.boxes?.some(Number.isNaN))
      problems.push(`${id} says ${said}`);
    if (!first) continue;
    const { selected, culprits, arrows } = ask.relations(open, first.subject)!;
    for (const spot of [
      ...selected,
      ...culprits,
      ...arrows.flatMap(({ from, to }) => [from, to]),
    ]) {
      const isPlaced = spot.path.length === 0 || spot.path.some((lane) => ids.has(lane));
      if (!isPlaced || !(spot.start <= spot.end))
        problems.push(`${id} leads to ${JSON.stringify(spot)}`);
    }
  }
  expect(problems).toEqual([]);

  const homeless = [...model.actors.kind.keys()].filter(
    (actor) => !ids.has(open.lanes.laneOf(actor)?.id ?? ''),
  );
  expect(homeless).toEqual([]);
  expect(
    open.analysis.series.filter((_, row) => !ids.has(open.lanes.bySeries.get(row)?.id ?? '')),
  ).toEqual([]);
}

test('the stories', () => {
  checkEveryLane(trace(...starvingHeartbeat()));
  checkEveryLane(trace(...busyService()));
});

test('a server beside contending threads', async () => {
  const file = writeRecording(
    join(scratch(), 'both.weft'),
    server(20_000, 5000),
    threads(20_000, 5000),
  );
  checkEveryLane(await loadTrace(file));
});

test
  .skipIf(lacksRealTraces())
  .each([
    'catapult/main_thread_has_unclosed_slices.json',
    'generated/chromium-startup.pftrace',
    'generated/node-sort.cpuprofile',
    'generated/node-trace.log',
    'perfetto/flow_events_json_v2.json',
    'pytorch-hta/cuda-alexnet.json.gz',
    'speedscope/chrome116-devtools.json',
    'viztracer/async_simple.json',
  ])('%s', async (file) => checkEveryLane(await loadTrace(join(REAL_TRACES, file))));
