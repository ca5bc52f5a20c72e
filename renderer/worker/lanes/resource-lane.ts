/** Who has the GIL, a loop or a lock, and under that, who waits for it. */
import { rollups } from 'd3-array';
import { whoIs } from '../../../core/analysis/requests/owners';
import { ResourceKind } from '../../../core/format/vocabulary';
import type { Milliseconds, Model } from '../../../core/model/model';
import { RESOURCE_KIND_NAMES, resourceName } from '../../../core/model/names';
import type { HoldRow, ResourceRow, SpanRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { formatCount } from '../../../core/text/units';
import { FIRST_IDENTITY } from '../../shared/colors';
import { lazy } from '../../shared/lazy';
import type { OpenTrace } from '../open-trace';
import { type Band, drawBand, LEVELS } from '../pictures/band';
import { type Crowd, drawCrowd } from '../pictures/crowd';
import type { Pyramid } from '../pictures/pyramid';
import { STATE_STACKING } from '../tones';
import { pyramidContent, statesContent, withDuration } from './contents';
import { delayLane } from './delay-lane';
import type { Lane, LaneContent } from './lane';

/** Of the holders of a full pool, so many are looked at to name it. */
const MOST_NAMED = 100;
const ALL_SHADES = [0, 1, 2, 3, 4, 5, 6, 7];

export function resourceLane(trace: OpenTrace, id: string, resource: ResourceRow): Lane {
  const { model, pyramids } = trace;
  const kind = model.resources.kind[resource] as ResourceKind;
  const name = resourceName(model, resource);
  const isLoop = kind === ResourceKind.Loop;
  const lostMs = pyramids.totals().lostTo[resource];
  return {
    id,
    kind: 'resource',
    name,
    detail: name.includes(RESOURCE_KIND_NAMES[kind]) ? undefined : RESOURCE_KIND_NAMES[kind],
    lostMs,
    subject: { kind: 'resource', row: resource },
    content: lazy(() => holdersContent(trace, resource)),
    parts: lazy(() => [
      ...(lostMs > 0 ? [waitersLane(trace, id, resource, isLoop)] : []),
      ...(isLoop ? [delayLane(trace, id, resource)] : []),
    ]),
  };
}

function overlaps({ stretches: { rows, start, end } }: Pyramid): boolean {
  let isSorted = true;
  for (let at = 1; at < rows.length; at++) {
    if (start[rows[at]] >= end[rows[at - 1]]) continue;
    if (end[rows[at]] > start[rows[at - 1]]) return true;
    isSorted = false;
  }
  if (isSorted) return false;
  const sorted = rows.toSorted((a, b) => start[a] - start[b] || end[a] - end[b]);
  return sorted.some((row, at) => at > 0 && start[row] < end[sorted[at - 1]]);
}

function holderName(model: Model, hold: HoldRow, time: Milliseconds): string {
  const actor = model.holds.actor[hold];
  return actor === NONE ? 'someone unseen' : whoIs(model, actor, time);
}

function holdersContent({ model, pyramids }: OpenTrace, resource: ResourceRow): LaneContent {
  const { holds, resources } = model;
  const pyramid = pyramids.holdsOf(resource);
  const shared = { pyramid, firstTone: FIRST_IDENTITY, stacking: ALL_SHADES };
  if (overlaps(pyramid)) {
    const least = resources.capacity[resource];
    const scaleOf = (most: number): string => `0 to ${formatCount(most, 'holder')}`;
    const crowd: Crowd = {
      ...shared,
      accuracy: holds.accuracy,
      levels: LEVELS,
      least: least || 1,
      scaleOf,
      fullTextsOf(rows, time) {
        const named = rows.slice(0, MOST_NAMED).map((hold) => holderName(model, hold, time));
        const [[name, count]] = rollups(
          named,
          (alike) => alike.length,
          (name) => name,
        ).sort((a, b) => b[1] - a[1]);
        const others = count < named.length ? ' and others' : '';
        return [`held by ${name}${others}`, `${name}${others}`];
      },
    };
    return pyramidContent(pyramid, 'hold', (buckets) => drawCrowd(crowd, buckets));
  }
  const verb = resources.kind[resource] === ResourceKind.Loop ? 'runs' : 'held by';
  const wordsOf = (hold: HoldRow): string[] => {
    const name = holderName(model, hold, holds.start[hold]);
    return [`${verb} ${name}`, name];
  };
  const band: Band = {
    ...shared,
    accuracyOf: (hold) => holds.accuracy[hold],
    textsOf: (hold) =>
      withDuration(wordsOf(hold), holds.end[hold] - holds.start[hold], holds.accuracy[hold]),
    runTextsOf(hold) {
      const words = wordsOf(hold);
      return [`${words[0]}, again and again`, ...words];
    },
    cuttable: true,
  };
  return pyramidContent(pyramid, 'hold', (buckets) => drawBand(band, buckets));
}

function waitersLane(
  trace: OpenTrace,
  owner: string,
  resource: ResourceRow,
  isLoop: boolean,
): Lane {
  return {
    id: `${owner}/waiters`,
    kind: 'waiters',
    name: isLoop ? 'ready tasks' : 'waiters',
    content: lazy(() => waitersContent(trace, resource)),
  };
}

function waitersContent(trace: OpenTrace, resource: ResourceRow): LaneContent {
  const { model, pyramids } = trace;
  const pyramid = pyramids.waitersOf(resource);
  if (!overlaps(pyramid)) {
    const wordsOf = (span: SpanRow): string[] => {
      const name = whoIs(model, model.spans.actor[span], model.spans.start[span]);
      return [`${name} waits`, name];
    };
    return statesContent(trace, pyramid, wordsOf);
  }
  const scaleOf = (most: number): string => `0 to ${most}`;
  const crowd: Crowd = {
    pyramid,
    accuracy: model.spans.accuracy,
    firstTone: 0,
    stacking: STATE_STACKING,
    levels: 14,
    scaleOf,
  };
  return pyramidContent(pyramid, 'span', (buckets) => drawCrowd(crowd, buckets));
}
