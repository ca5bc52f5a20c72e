import type { Milliseconds, Model } from '../../model/model';
import type { ActorRow, ResourceRow, StackRow } from '../../model/rows';
import { nameKey, siteFrame } from '../queries';
import { type Blame, Cause, CAUSE_NAMES, isOthers } from './cause';

/**
 * Takes the fields of a `Blame` one by one, since it is called for every span and hold. `ms` is
 * more than `end - start` where it stands for several stretches.
 */
export interface BlameSink {
  add(
    cause: Cause,
    ms: Milliseconds,
    start: Milliseconds,
    end: Milliseconds,
    actor: ActorRow,
    resource: ResourceRow,
    stack: StackRow,
  ): void;
}

const SCAN_LIMIT = 12;

type GrowingBlame = { -readonly [Field in keyof Blame]: Blame[Field] };

/** Adds up time by cause and by the culprit's name, keeping the longest stretch of each. */
export class BlameSums implements BlameSink {
  /** In the order in which they were first met. */
  readonly blames: GrowingBlame[] = [];
  private readonly keys: number[] = [];
  private byKey: Map<number, GrowingBlame> | undefined;

  constructor(
    private readonly model: Model,
    private readonly keyOf: typeof lineKey = blameKey,
  ) {}

  add(
    cause: Cause,
    ms: Milliseconds,
    start: Milliseconds,
    end: Milliseconds,
    actor: ActorRow,
    resource: ResourceRow,
    stack: StackRow,
  ): void {
    const key = this.keyOf(this.model, cause, actor, stack);
    const known = this.find(key);
    if (!known) {
      const blame = { cause, ms, actor, resource, stack, start, end };
      this.blames.push(blame);
      this.keys.push(key);
      this.byKey?.set(key, blame);
      return;
    }
    known.ms += ms;
    if (end - start <= known.end - known.start) return;
    known.start = start;
    known.end = end;
    known.actor = actor;
    known.resource = resource;
    known.stack = stack;
  }

  largestFirst(): Blame[] {
    return [...this.blames].sort((a, b) => b.ms - a.ms);
  }

  // Most sums have a handful of entries and live for one tick, where a map costs more than a scan.
  private find(key: number): GrowingBlame | undefined {
    const { blames, keys } = this;
    if (blames.length <= SCAN_LIMIT) {
      for (let at = 0; at < keys.length; at++) if (keys[at] === key) return blames[at];
      return undefined;
    }
    this.byKey ??= new Map(blames.map((each, at) => [keys[at], each]));
    return this.byKey.get(key);
  }
}

/** Equal for blames that are added up: of one cause and, where others are to blame, of one name. */
export function blameKey(model: Model, cause: Cause, actor: ActorRow): number {
  return isOthers(cause) ? nameKey(model, actor) * CAUSE_NAMES.length + cause : cause;
}

/** The same, but keeps the waits of different lines apart. */
export function lineKey(model: Model, cause: Cause, actor: ActorRow, stack: StackRow): number {
  const isWait = cause === Cause.Io || cause === Cause.Timer || cause === Cause.Lock;
  const line = isWait ? siteFrame(model, stack) + 1 : 0;
  return blameKey(model, cause, actor) * (model.frames.length + 1) + line;
}

export function addBlame(sink: BlameSink, blame: Blame, ms = blame.ms): void {
  sink.add(blame.cause, ms, blame.start, blame.end, blame.actor, blame.resource, blame.stack);
}

export function totalMs(blames: readonly Blame[]): Milliseconds {
  let total = 0;
  for (const blame of blames) total += blame.ms;
  return total;
}
