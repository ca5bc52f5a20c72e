/** The lanes of threads and tasks, alone or in groups. */
import { ActorKind } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import { actorName } from '../../../core/model/names';
import type { ActorRow } from '../../../core/model/rows';
import { State } from '../../../core/model/schema';
import { formatCount, formatNumber } from '../../../core/text/units';
import { FIRST_IDENTITY } from '../../shared/colors';
import { lazy } from '../../shared/lazy';
import type { OpenTrace } from '../open-trace';
import { type Crowd, drawCrowd } from '../pictures/crowd';
import { Pyramid } from '../pictures/pyramid';
import { spanLabels } from '../subjects/span-words';
import { STATE_STACKING } from '../tones';
import { sampleLanes, sliceLanes, sliceShades, slicesByDepth, slicesContent } from './call-lanes';
import { pyramidContent, statesContent } from './contents';
import { collectionsLanes, collectsNotably, marksLanes } from './instant-lanes';
import type { Lane, LaneContent } from './lane';

const GROUP_LEVELS = 22;

export function sumOver(actors: readonly ActorRow[], values: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < actors.length; at++) sum += values[actors[at]];
  return sum;
}

function times(actors: readonly ActorRow[]): string {
  return `×${formatNumber(actors.length)}`;
}

/** The lane of one actor, or of several that follow one another. */
export function actorLane(trace: OpenTrace, id: string, actors: readonly ActorRow[]): Lane {
  const { model, pyramids } = trace;
  const { index } = model;
  const [first] = actors;
  const isThread = model.actors.kind[first] === ActorKind.Thread;
  const hasStates = sumOver(actors, pyramids.totals().known) > 0;
  const hasSlices =
    model.slices.length > 0 && actors.some((actor) => index.slicesByActor.count(actor) > 0);
  const hasSamples = isThread && index.samplesByThread.count(first) > 0;
  const depths = lazy(() => slicesByDepth(model, actors));
  // Where no state is known, the outermost slices take their place in the lane itself.
  const showsSlices = hasSlices && !hasStates;
  const hasDeeper = hasSlices && (hasStates || depths().length > 1);

  const content = (): LaneContent => {
    if (showsSlices) return slicesContent(model, depths()[0]);
    const pyramid = pyramids.spansOf(actors);
    const { name } = model.actors;
    if (actors.every((actor) => name[actor] === name[first])) return statesContent(trace, pyramid);
    return statesContent(trace, pyramid, (span) => {
      const words = spanLabels(trace.model, span);
      return [`${actorName(model, model.spans.actor[span])}: ${words[0]}`, ...words];
    });
  };
  const slices = lazy(() => sliceLanes(model, id, depths()).slice(showsSlices ? 1 : 0));
  const collections = lazy(() => (isThread ? collectionsLanes(model, id, first) : []));
  const tucksCollections =
    isThread && index.collectionsByThread.count(first) > 0 && !collectsNotably(model, first);
  const samples = lazy(() => [
    ...(tucksCollections ? collections() : []),
    ...sampleLanes(model, id, first),
  ]);
  return {
    id,
    kind: isThread ? 'thread' : 'task',
    name: actorName(model, first),
    detail: actors.length > 1 ? times(actors) : undefined,
    identity: hasStates ? pyramids.identities()[first] : undefined,
    lostMs: sumOver(actors, pyramids.totals().lost),
    start: model.actors.start[first],
    subject: { kind: 'actor', row: first },
    content: hasStates || hasSlices ? lazy(content) : undefined,
    parts: lazy(() => [
      ...marksLanes(model, id, actors),
      ...(tucksCollections ? [] : collections()),
    ]),
    slices: hasDeeper ? { lanes: slices, startsOpen: true } : undefined,
    samples:
      hasSamples || tucksCollections ? { lanes: samples, startsOpen: !hasStates } : undefined,
  };
}

/** Threads or tasks that overlap, as one chart of how many are in each state. */
export function groupLane(
  trace: OpenTrace,
  id: string,
  name: string,
  actors: readonly ActorRow[],
  stacking = STATE_STACKING,
): Lane {
  const { model, pyramids } = trace;
  const noun = model.actors.kind[actors[0]] === ActorKind.Thread ? 'thread' : 'task';
  const hasStates = sumOver(actors, pyramids.totals().known) > 0;
  const content = (): LaneContent => {
    const crowd: Crowd = {
      pyramid: hasStates ? pyramids.spansOf(actors) : outermostSlices(model, actors),
      accuracy: (hasStates ? model.spans : model.slices).accuracy,
      firstTone: hasStates ? 0 : FIRST_IDENTITY,
      stacking,
      levels: GROUP_LEVELS,
      scaleOf: (most) => `0 to ${formatCount(most, noun)}`,
    };
    const kind = hasStates ? 'span' : 'slice';
    return pyramidContent(crowd.pyramid, kind, (buckets) => drawCrowd(crowd, buckets));
  };
  return {
    id,
    kind: 'group',
    name,
    detail: times(actors),
    identity: hasStates ? pyramids.identities()[actors[0]] : undefined,
    lostMs: sumOver(actors, pyramids.totals().lost),
    start: model.actors.start[actors[0]],
    content: lazy(content),
  };
}

/** Most such threads and tasks only wait to be called, so the chart leaves their waiting out. */
export function plumbingLane(
  trace: OpenTrace,
  id: string,
  name: string,
  actors: readonly ActorRow[],
): Lane {
  const lane = groupLane(trace, id, name, actors, [State.Running, State.Ready]);
  return { ...lane, detail: undefined, identity: undefined };
}

function outermostSlices(model: Model, actors: readonly ActorRow[]): Pyramid {
  const { start, end } = model.slices;
  const rows = slicesByDepth(model, actors)[0] ?? new Uint32Array(0);
  return new Pyramid({ rows, start, end, shades: sliceShades(model) });
}
