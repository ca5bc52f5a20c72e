/** The pieces that sentences about a trace are made of. */
import { group, sum } from 'd3-array';
import { ResourceKind } from '../format/vocabulary';
import type { Milliseconds, Model } from '../model/model';
import { actorName, baseName, resourceName, siteOf, textOf } from '../model/names';
import type { ActorRow, StackRow } from '../model/rows';
import { NONE } from '../model/table';
import { formatCount, formatDuration } from '../text/units';
import { type Blame, Cause, isOthers } from './causes/cause';
import type { Code } from './causes/running-code';
import { hasHolders } from './queries';
import { whoIs } from './requests/owners';

/** Such as ` at app.py:12`, or nothing where the line is not known. */
export function at(model: Model, stack: StackRow): string {
  return atSite(siteOf(model, stack));
}

export function atSite(site: string | undefined): string {
  return site ? ` at ${baseName(site)}` : '';
}

/** The function of the user's that a stack is in; empty where it has no name. */
export function functionName(model: Model, stack: StackRow): string {
  const name = stack === NONE ? '' : textOf(model, model.frames.name[model.stacks.site[stack]]);
  return name.replace(/(^|\.<locals>\.)[<(]\w+[>)]$/, '');
}

/**
 * Such as `in parse at app.py:12` or `in load at app.js:3, calling readFileSync`. A function with
 * the name of the sentence's `subject` is left out.
 */
export function inCode(model: Model, { stack, call }: Code, subject = ''): string {
  const within = functionName(model, stack);
  const place = `${within && within !== subject ? `in ${within}` : ''}${at(model, stack)}`.trim();
  if (!call) return place;
  return place ? `${place}, calling ${call}` : `in ${call}`;
}

/** The sentences that are there, as a paragraph. */
export function sentences(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

/** A sentence for what happened more than once; otherwise empty. */
export function howOften(count: number, totalMs?: Milliseconds): string {
  const inAll = totalMs === undefined ? '' : `, for ${formatDuration(totalMs)} in all`;
  return count > 1
    ? `It happened ${count === 2 ? 'twice' : formatCount(count, 'time')}${inAll}.`
    : '';
}

export function percent(share: number): string {
  return share > 0 && share < 0.005 ? 'under 1%' : `${Math.round(share * 100)}%`;
}

/** Such as `a, b and c`, or `a, b, c and 4 others`. Each name comes once. */
export function listOf(names: Iterable<string>, most = 3): string {
  const all = [...new Set(names)];
  const shown =
    all.length > most + 1 ? [...all.slice(0, most), `${all.length - most} others`] : all;
  return shown.length > 1
    ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`
    : (shown[0] ?? '');
}

/** The name of whoever is to blame, or `null`. */
export function culpritName(model: Model, { cause, actor, start, end }: Blame): string | null {
  return actor === NONE || !isOthers(cause) ? null : whoIs(model, actor, (start + end) / 2);
}

/** The name of `actor` in a sentence about `subject`, who may have the same name. */
export function otherName(model: Model, actor: ActorRow, subject: ActorRow): string {
  const name = actorName(model, actor);
  return subject !== NONE && subject !== actor && actorName(model, subject) === name
    ? `another ${name}`
    : name;
}

/** A cause of `subject`'s wait in a few words, such as `values_lock held by counter`. */
export function describeBlame(model: Model, blame: Blame, subject = NONE): string {
  const name = culpritName(model, blame);
  const culprit =
    name && name === actorName(model, blame.actor) ? otherName(model, blame.actor, subject) : name;
  switch (blame.cause) {
    case Cause.Lock: {
      if (blame.resource === NONE) return `waiting for ${culprit ?? 'a result'}`;
      const lock = resourceName(model, blame.resource);

      if (!culprit) return `waiting for ${lock}`;
      const verb = model.resources.kind[blame.resource] === ResourceKind.Pool ? 'filled' : 'held';
      return hasHolders(model, blame.resource)
        ? `${lock} ${verb} by ${culprit}`
        : `waiting on ${lock} for ${culprit}`;
    }
    case Cause.Gil:
      return culprit ? `the GIL held by ${culprit}` : 'getting the GIL back';
    case Cause.Loop:
      return culprit ? `the event loop kept by ${culprit}` : 'a busy event loop';
    case Cause.Gc:
      return 'garbage collection';
    case Cause.Io:
      return `I/O${at(model, blame.stack)}`;
    case Cause.Work:
      return 'its own work';
    case Cause.Timer:
      return 'the system waking it late';
    case Cause.Unknown:
      return 'time that was not observed';
  }
}

const MOST_CAUSES_TOLD = 3;
const LEAST_SHARE_TOLD = 0.05;

/** Such as `80% values_lock held by counter, 15% its own work`. `blames` come largest first. */
export function describeCauses(model: Model, blames: readonly Blame[]): string {
  const late = blames.filter(({ ms }) => ms > 0);
  const total = sum(late, ({ ms }) => ms);
  return [...group(late, ({ cause }) => cause).values()]
    .map((alike) => ({ main: alike[0], share: sum(alike, ({ ms }) => ms) / total }))
    .sort((a, b) => b.share - a.share)
    .filter(({ share }, rank) => rank < MOST_CAUSES_TOLD && share >= LEAST_SHARE_TOLD)
    .map(({ main, share }) => {
      const isShared = main.actor !== NONE && main.ms / total < 0.8 * share;
      return `${percent(share)} ${describeBlame(model, main)}${isShared ? ' and others' : ''}`;
    })
    .join(', ');
}
