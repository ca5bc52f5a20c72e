/** A loop that is never idle: no step is long, but requests come faster than it can serve them. */
import { greatest, group, sum } from 'd3-array';
import { ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, HoldRow, ResourceRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { holdsDuring } from '../causes/blockers';
import { Cause } from '../causes/cause';
import { holdersOf } from '../causes/holders';
import { mostCpu, sampledCode } from '../causes/running-code';
import { pausedMs, pauseDuring, pausesOf } from '../pauses';
import { lengthOf, overlap, resourcesOfKind, type Stretch } from '../queries';
import { requestOf, servesRequests, whoIs } from '../requests/owners';
import { BLOCK, GC, SATURATED_LOOP } from '../thresholds';
import { bestStack } from '../user-path';
import { inCode, percent } from '../wording';
import { offCpuNote } from './descheduled';
import type { Draft } from './finding';

const BUCKET_MS = 100;
const MOST_STEPS_STUDIED = 5000;

/** The CPU time that a thread had used by `time`, taken to grow evenly between readings. */
function cpuUntil({ cpu, index }: Model, thread: ActorRow, time: Milliseconds): Milliseconds {
  const rows = index.cpuByThread.of(thread);
  const at = firstAfter(rows, cpu.time, time);
  const [before, after] = [rows[Math.max(0, at - 1)], rows[Math.min(at, rows.length - 1)]];
  const share = (time - cpu.time[before]) / (cpu.time[after] - cpu.time[before]);
  return (
    cpu.used[before] + (before === after ? 0 : share * (cpu.used[after] - cpu.used[before])) || 0
  );
}

/** The longest stretch in which the loop was busy for at least the saturated share of every window. */
function busiestStretch(model: Model, loop: ResourceRow): Stretch | undefined {
  const { start, end } = model.holds;
  const busy = new Float64Array(Math.ceil(model.info.durationMs / BUCKET_MS) + 1);
  for (const step of model.index.holdsByResource.of(loop)) {
    for (
      let bucket = Math.floor(start[step] / BUCKET_MS);
      bucket * BUCKET_MS < end[step];
      bucket++
    ) {
      busy[bucket] +=
        Math.min(end[step], (bucket + 1) * BUCKET_MS) - Math.max(start[step], bucket * BUCKET_MS);
    }
  }
  // In a pause only long steps are known, but the thread's CPU time still tells how busy it was.
  const thread = model.resources.thread[loop];
  for (const pause of pausesOf(model, thread)) {
    const last = Math.floor(model.pauses.end[pause] / BUCKET_MS);
    for (let bucket = Math.floor(model.pauses.start[pause] / BUCKET_MS); bucket <= last; bucket++) {
      const [from, to] = [bucket * BUCKET_MS, (bucket + 1) * BUCKET_MS];
      busy[bucket] = Math.max(
        busy[bucket],
        cpuUntil(model, thread, to) - cpuUntil(model, thread, from),
      );
    }
  }
  const width = SATURATED_LOOP.windowMs / BUCKET_MS;
  const stretches: { start: number; end: number }[] = [];
  let inWindow = 0;
  for (let bucket = 0; bucket < busy.length; bucket++) {
    inWindow += busy[bucket] - (busy[bucket - width] ?? 0);
    if (inWindow < SATURATED_LOOP.share * SATURATED_LOOP.windowMs) continue;
    const [from, to] = [Math.max(0, bucket + 1 - width) * BUCKET_MS, (bucket + 1) * BUCKET_MS];
    const last = stretches.at(-1);
    if (last && last.end >= from) last.end = to;
    else stretches.push({ start: from, end: to });
  }
  return greatest(stretches, lengthOf);
}

function draftOf(model: Model, loop: ResourceRow): Draft[] {
  const { holds, actors, requests } = model;
  const stretch = busiestStretch(model, loop);
  if (!stretch) return [];
  const thread = model.resources.thread[loop];
  // A loop that hardly computes is kept by the machine, the GIL or blocking calls instead.
  if (mostCpu(model, thread, stretch) < lengthOf(stretch) / 3) return [];
  const unfollowedMs = pausedMs(model, thread, stretch);
  const all = holdsDuring(model, loop, stretch.start, stretch.end);
  const msOf = (some: Iterable<HoldRow>): number =>
    sum(some, (step) => overlap(holds.start[step], holds.end[step], stretch));
  const isLong = (step: HoldRow): boolean =>
    holds.end[step] - holds.start[step] >= 2 * BLOCK.unwitnessedMs;
  if (msOf(all.filter(isLong)) > lengthOf(stretch) / 2) return [];
  const steps = all.filter(
    (step) =>
      pauseDuring(model, thread, { start: holds.start[step], end: holds.end[step] }) === NONE,
  );
  const cpuMs = cpuUntil(model, thread, stretch.end) - cpuUntil(model, thread, stretch.start);
  const busyMs = unfollowedMs > 0 ? Math.max(cpuMs, msOf(all)) : msOf(steps);
  const stride = Math.ceil(steps.length / MOST_STEPS_STUDIED);
  const studied = Array.from(steps.filter((_, at) => at % stride === 0));
  const requestIn = (step: HoldRow): number =>
    requestOf(model, holds.actor[step], holds.start[step]);
  if (new Set(studied.map(requestIn)).size <= SATURATED_LOOP.fewestRequests) return [];
  const byName = group(studied, (step) =>
    whoIs(model, holds.actor[step], (holds.start[step] + holds.end[step]) / 2),
  );
  const [name, own] = greatest(byName, ([, each]) => msOf(each)) ?? ['', []];
  const longest = greatest(own, (step) => holds.end[step] - holds.start[step]) ?? own[0];
  const code = sampledCode(model, thread, stretch);
  const handler = requestIn(longest) === NONE ? NONE : requests.stack[requestIn(longest)];
  const stack = bestStack(model, [
    code?.stack ?? NONE,
    handler,
    actors.stack[holds.actor[longest]],
  ]);
  const collecting = holdersOf(model, loop, stretch.start, stretch.end).find(
    ({ cause }) => cause === Cause.Gc,
  );
  return [
    {
      kind: 'loop-saturated',
      summary:
        `The event loop was busy for ${percent(busyMs / lengthOf(stretch))} of ${formatDuration(lengthOf(stretch))}, ` +
        `with ${unfollowedMs > 0 ? 'short steps' : formatCount(steps.length, 'step')} one after another, so new requests had to wait for it. ` +
        `${percent(msOf(own) / msOf(studied))} of that was ${name}${code ? `, mostly ${inCode(model, code, name)}` : ''}.` +
        ` ${offCpuNote(model, thread, stretch)}`.trimEnd(),
      advice:
        'The requests need more time than one thread has. Make this work cheaper or cache its result, move it to workers, or run more processes.',
      stack,
      startMs: stretch.start,
      endMs: stretch.end,
      costMs: busyMs,
      actors: [holds.actor[longest]],
      resources: [loop],
      explains: (blame) =>
        blame.cause === Cause.Loop &&
        blame.resource === loop &&
        overlap(blame.start, blame.end, stretch) > 0,
      dueTo: collecting && collecting.ms >= GC.share * lengthOf(stretch) ? collecting : undefined,
    },
  ];
}

export function saturatedLoops(model: Model): Draft[] {
  if (!servesRequests(model)) return [];
  return resourcesOfKind(model, ResourceKind.Loop).flatMap((loop) => draftOf(model, loop));
}
