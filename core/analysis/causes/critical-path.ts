import type { Milliseconds, Model } from '../../model/model';
import type { ActorRow, RequestRow, ResourceRow, SpanRow } from '../../model/rows';
import { NONE } from '../../model/table';
import type { Stretch } from '../queries';
import { addBlame, type BlameSink, BlameSums, lineKey } from './blame-sums';
import type { Blame, Cause } from './cause';
import { ALONG_THE_PATH, TimeSplitter } from './time-splitter';

export interface PathSegment extends Stretch {
  /** On whose lane the path runs. */
  readonly actor: ActorRow;
  /** What most of the segment went to. A sleep counts as `timer`. */
  readonly cause: Cause;
  /** Who was in the way, and at which resource; either may be `NONE`. */
  readonly culprit: ActorRow;
  readonly resource: ResourceRow;
  /** The span at which the path stops, whose story has the line and what was waited for. */
  readonly span: SpanRow;
}

export interface CriticalPath extends Stretch {
  /** In time order, and never overlapping. Where nothing was observed there is no segment. */
  readonly segments: readonly PathSegment[];
  /** By cause and by name, the largest first. They add up to the length of the path. */
  readonly causes: readonly Blame[];
}

/** Notes each span at which the tracing stops. */
class PathSplitter extends TimeSplitter {
  readonly segments: PathSegment[] = [];
  private visits = 0;

  protected override splitSpan(
    sink: BlameSink,
    span: SpanRow,
    owner: ActorRow,
    start: Milliseconds,
    end: Milliseconds,
  ): void {
    const visit = ++this.visits;
    const sums = new BlameSums(this.model, lineKey);
    super.splitSpan(sums, span, owner, start, end);
    for (const blame of sums.blames) addBlame(sink, blame);
    if (this.visits !== visit) return;

    const [{ cause, actor, resource }] = sums.largestFirst();
    const segment = {
      actor: owner,
      start,
      end,
      cause,
      culprit: actor === owner ? NONE : actor,
      resource,
      span,
    };
    const last = this.segments.at(-1);
    if (
      last?.end === start &&
      last.actor === owner &&
      last.cause === cause &&
      last.culprit === segment.culprit &&
      this.model.spans.wait[last.span] === this.model.spans.wait[span]
    ) {
      this.segments[this.segments.length - 1] = { ...last, end };
    } else this.segments.push(segment);
  }
}

/**
 * What decided when a task, request or thread was done: its own time, and wherever it waited for
 * another's result, signal or message, the time of that other.
 */
export function criticalPath(
  model: Model,
  actor: ActorRow,
  { start, end }: Stretch = { start: model.actors.start[actor], end: model.actors.end[actor] },
): CriticalPath {
  const splitter = new PathSplitter(model, ALONG_THE_PATH);
  const sums = new BlameSums(model);
  splitter.split(sums, actor, start, end);
  return { start, end, segments: splitter.segments, causes: sums.largestFirst() };
}

/** The same for a request, from its first byte to its last, with its causes by line. */
export function splitRequest(model: Model, request: RequestRow): CriticalPath {
  const { start, end } = model.requests;
  const splitter = new PathSplitter(model, ALONG_THE_PATH);
  const sums = new BlameSums(model, lineKey);
  splitter.splitRequest(sums, request);
  const { segments } = splitter;
  return { start: start[request], end: end[request], segments, causes: sums.largestFirst() };
}
