/** The thin lanes under a thread or task: its marks and messages, and its garbage collections. */
import type { Model } from '../../../core/model/model';
import { textOf } from '../../../core/model/names';
import type { ActorRow } from '../../../core/model/rows';
import { Accuracy } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { COLLECTING } from '../../shared/colors';
import { lazy } from '../../shared/lazy';
import { type Band, drawBand } from '../pictures/band';
import { type Buckets, endOf, type Label, NO_TONE, type Picture } from '../../shared/picture';
import type { AnyRow } from '../../shared/rows';
import { Pyramid } from '../pictures/pyramid';
import { rowsOfAll } from '../pyramids';
import type { Subject } from '../../shared/subject';
import { pyramidContent } from './contents';
import type { Lane, LaneContent } from './lane';

/** In buckets: how near two instants may be drawn, and the room that a name needs. */
const SPACING = 3;
const LABEL_ROOM = 24;
const NOTABLE_COLLECTION_MS = 10;
const NOTABLE_COLLECTION_SHARE = 0.005;

export function marksLaneId(owner: string): string {
  return `${owner}/marks`;
}

export function collectionsLaneId(owner: string): string {
  return `${owner}/collections`;
}

export function marksLanes(model: Model, owner: string, actors: readonly ActorRow[]): Lane[] {
  // An index costs memory for every actor, even over a table that is empty.
  const { marks, flows, index } = model;
  const hasMarks = marks.length > 0 && actors.some((actor) => index.marksByActor.count(actor) > 0);
  const hasFlows =
    flows.length > 0 &&
    actors.some((at) => index.flowsBySender.count(at) + index.flowsByReceiver.count(at) > 0);
  if (!hasMarks && !hasFlows) return [];
  const name = [hasMarks && 'marks', hasFlows && 'flows'].filter(Boolean).join(' and ');
  const content = lazy(() => marksContent(model, actors));
  return [{ id: marksLaneId(owner), kind: 'marks', name, content }];
}

function marksContent(model: Model, actors: readonly ActorRow[]): LaneContent {
  const { marks, flows, index } = model;
  const instants = (rows: Uint32Array, time: Float64Array): Pyramid =>
    new Pyramid({ rows, start: time, end: time });
  const sources = [
    ['mark', instants(rowsOfAll(index.marksByActor, actors), marks.time)],
    ['flow', instants(rowsOfAll(index.flowsBySender, actors), flows.start)],
    ['flow', instants(rowsOfAll(index.flowsByReceiver, actors), flows.end)],
  ] as const;

  const closest = (time: number, find: (pyramid: Pyramid) => AnyRow): Subject | undefined => {
    const found = sources.flatMap(([kind, pyramid]) => {
      const row = find(pyramid);
      return row === NONE ? [] : { kind, row, away: Math.abs(pyramid.stretches.start[row] - time) };
    });
    const best = found.sort((a, b) => a.away - b.away).at(0);
    return best && { kind: best.kind, row: best.row };
  };

  const draw = (buckets: Buckets): Picture => {
    const [marked, sent, received] = sources.map(([, pyramid]) => spacedRows(pyramid, buckets));
    const times = Float64Array.from(marked, (row) => marks.time[row]);
    const labels = marked.flatMap((row, at): Label[] => {
      const [start, end] = [times[at] + 2 * buckets.step, times[at + 1] ?? endOf(buckets)];
      if (end - start < LABEL_ROOM * buckets.step) return [];
      return [
        { start, end, tone: NO_TONE, texts: [textOf(model, marks.name[row])], cuttable: true },
      ];
    });
    const ends = [...sent.map((row) => flows.start[row]), ...received.map((row) => flows.end[row])];
    return { buckets, marks: times, flows: Float64Array.from(ends), labels };
  };
  return {
    draw,
    pick: ({ time, reach }) => closest(time, (pyramid) => pyramid.nearest(time, 2 * reach)),
    neighbor: (time, direction) => closest(time, (pyramid) => pyramid.neighbor(time, direction)),
  };
}

function spacedRows(pyramid: Pyramid, buckets: Buckets): AnyRow[] {
  const rows: AnyRow[] = [];
  let last = -SPACING;
  pyramid.summarize(buckets).longest.rows.forEach((row, bucket) => {
    if (row === NONE || bucket - last < SPACING) return;
    rows.push(row);
    last = bucket;
  });
  return rows;
}

/** Whether a thread's collections are worth a lane that nobody asked for. */
export function collectsNotably({ collections, index, info }: Model, thread: ActorRow): boolean {
  let total = 0;
  for (const row of index.collectionsByThread.of(thread)) {
    const length = collections.end[row] - collections.start[row];
    if (length >= NOTABLE_COLLECTION_MS) return true;
    total += length;
  }
  return total >= NOTABLE_COLLECTION_SHARE * info.durationMs;
}

export function collectionsLanes(model: Model, owner: string, thread: ActorRow): Lane[] {
  const rows = model.index.collectionsByThread.of(thread);
  if (rows.length === 0) return [];
  const content = lazy(() => {
    const { start, end } = model.collections;
    const band: Band = {
      pyramid: new Pyramid({ rows, start, end }),
      firstTone: COLLECTING,
      stacking: [0],
      accuracyOf: () => Accuracy.Exact,
      textsOf: (row) => [textOf(model, model.collections.name[row]) || 'GC'],
    };
    return pyramidContent(band.pyramid, 'collection', (buckets) => drawBand(band, buckets));
  });
  return [
    { id: collectionsLaneId(owner), kind: 'collections', name: 'garbage collection', content },
  ];
}
