/** The lines of a dump: who is where, and what each waits for. */
import { groups } from 'd3-array';
import { codeDuring } from '../../core/analysis/causes/running-code';
import { isInternal, isThread } from '../../core/analysis/queries';
import { whoIs } from '../../core/analysis/requests/owners';
import { stillWaiting } from '../../core/analysis/waits/open-waits';
import {
  WAIT_CLASS_NAMES,
  WaitClass,
  waitsForHolders,
  type WaitStory,
} from '../../core/analysis/waits/story';
import { WaitReason } from '../../core/format/vocabulary';
import { callName } from '../../core/model/call-names';
import type { Model } from '../../core/model/model';
import { framesOf, siteOf, textOf } from '../../core/model/names';
import type { StackRow } from '../../core/model/rows';
import { NONE } from '../../core/model/table';
import type { Frame } from './frame';
import type { OutsideThread } from './outside';

export interface Holder {
  readonly name: string;
  /** Where it took the lock, or where it is with the GIL. */
  readonly site?: string;
}

/** One thread or task, or several that are alike. */
export interface Entry {
  readonly kind: 'thread' | 'task';
  readonly name: string;
  readonly count: number;
  /** The kernel's ids of threads, as their process sees them. */
  readonly tids: readonly number[];
  readonly state: (typeof WAIT_CLASS_NAMES)[number];
  /** The words that follow "waits for". */
  readonly what: string;
  readonly holders: readonly Holder[];
  readonly hasGil?: boolean;
  /** It waits for something to do. */
  readonly isIdle: boolean;
  /** The innermost line of the user's own code, and the library call that it made. */
  readonly site?: string;
  readonly call: string;
  /** Innermost first. */
  readonly stack: readonly Frame[];
}

function holdersOf(model: Model, { class: waitClass, resource, end }: WaitStory): Holder[] {
  const { holds, index } = model;
  if (resource === NONE || !waitsForHolders(waitClass)) return [];
  return [...index.holdsByResource.of(resource)]
    .filter((hold) => holds.end[hold] >= end && holds.actor[hold] !== NONE)
    .map((hold) => ({
      name: whoIs(model, holds.actor[hold], end),
      site: siteOf(model, holds.stack[hold]),
    }));
}

function stackOf(model: Model, story: WaitStory): StackRow {
  if (story.stack !== NONE) return story.stack;
  const sampled =
    story.class === WaitClass.Running ? codeDuring(model, story.actor, story) : undefined;
  return sampled?.stack ?? model.actors.stack[story.actor];
}

/** `seenOutside` are the threads of a model that was made from outside, in the order of its actors. */
export function entriesOf(model: Model, seenOutside: readonly OutsideThread[] = []): Entry[] {
  const { frames, actors } = model;
  const isTold = ({ actor, class: waitClass, isIdle }: WaitStory): boolean =>
    isThread(model, actor) ||
    (waitClass !== WaitClass.Unasked && !(isIdle && isInternal(model, actor)));
  return stillWaiting(model)
    .filter(isTold)
    .map((story) => {
      const { actor, what, wait, end } = story;
      // A wait without a line of the user's counts as idle, but from outside the stack may be unread.
      const isUnread =
        seenOutside[actor]?.frames.length === 0 && model.waits.reason[wait] !== WaitReason.Work;
      const isIdle = story.isIdle && !isUnread;
      const stack = stackOf(model, story);
      return {
        kind: isThread(model, actor) ? 'thread' : 'task',
        name: whoIs(model, actor, end),
        count: 1,
        tids: isThread(model, actor) ? [Number(textOf(model, actors.tid[actor]))] : [],
        state: WAIT_CLASS_NAMES[story.class],
        what,
        holders: holdersOf(model, story),
        hasGil: seenOutside[actor]?.hasGil || undefined,
        isIdle,
        site: siteOf(model, stack),
        call: callName(model, stack),
        stack: framesOf(model, stack).map((frame) => ({
          name: textOf(model, frames.name[frame]),
          file: textOf(model, frames.file[frame]),
          line: frames.line[frame],
        })),
      };
    });
}

/** An agent knows the locks and tasks that a thread waits for. The kernel knows better about the rest. */
const KNOWN_INSIDE: readonly Entry['state'][] = ['lock', 'pool', 'result', 'signal'];

/** The best account of each thread and task. */
export function combine(inside: readonly Entry[], outside: readonly Entry[]): Entry[] {
  const byTid = new Map(outside.map((entry) => [entry.tids[0], entry]));
  const combined = inside.map((entry) => {
    const other = byTid.get(entry.tids[0]);
    byTid.delete(entry.tids[0]);
    if (!other || other.state === 'unknown' || KNOWN_INSIDE.includes(entry.state)) return entry;
    // The agent's start has given the GIL to others, so the holder that was seen is of no interest.
    return { ...other, name: entry.name, holders: [], hasGil: undefined };
  });
  return [...combined, ...byTid.values()];
}

/** Threads of one pool, and tasks of one function, differ only by a number. */
const withoutNumbers = (name: string): string => name.replace(/\d+/g, '*');

/** Makes one entry of those that are alike. Those that run come first, and the idle ones last. */
export function fold(entries: readonly Entry[]): Entry[] {
  const keyOf = ({ kind, name, site, state, what, hasGil }: Entry): string =>
    JSON.stringify([kind, withoutNumbers(name), site, state, what, hasGil]);
  const rank = ({ state, isIdle }: Entry): number =>
    isIdle ? 3 : state === 'sleep' ? 2 : state === 'running' ? 0 : 1;
  return groups(entries, keyOf)
    .map(([, [first, ...rest]]) => {
      const all = [first, ...rest];
      const holders = new Map(
        all.flatMap((each) => each.holders).map((each) => [JSON.stringify(each), each]),
      );
      return {
        ...first,
        name: rest.every(({ name }) => name === first.name)
          ? first.name
          : withoutNumbers(first.name),
        count: all.length,
        tids: all.flatMap(({ tids }) => tids),
        holders: [...holders.values()],
      };
    })
    .sort((a, b) => rank(a) - rank(b) || b.count - a.count);
}
