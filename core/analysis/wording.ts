/** The pieces that sentences about a trace are made of. */
import type { Model } from '../model/model';
import { actorName, baseName, resourceName, siteOf, textOf } from '../model/names';
import { NONE } from '../model/table';
import { type Blame, Cause } from './causes/cause';
import { calledFunction, type Code } from './causes/running-code';

/** Such as ` at app.py:12`, or nothing where the line is not known. */
export function at(model: Model, stack: number): string {
  const site = siteOf(model, stack);
  return site ? ` at ${baseName(site)}` : '';
}

/** The function of the user's that a stack is in; empty where it is not known. */
export function functionName(model: Model, stack: number): string {
  return stack === NONE ? '' : textOf(model, model.frames.name[model.stacks.site[stack]]);
}

/**
 * Such as `in parse at app.py:12`, or `in readFileSync, called at app.js:3`. A function that has no
 * name, or that of the sentence's `subject`, is left out.
 */
export function inCode(
  model: Model,
  { stack, call }: Pick<Code, 'stack' | 'call'>,
  subject = '',
): string {
  const callee = call || calledFunction(model, stack);
  const within = functionName(model, stack);
  const caller = within === subject || /^[<(]/.test(within) ? '' : within;
  if (callee) return `in ${callee}${stack === NONE ? '' : `, called${at(model, stack)}`}`;
  return `${caller && `in ${caller}`}${at(model, stack)}`.trim();
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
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
export function culpritName(model: Model, { actor }: Blame): string | null {
  return actor === NONE ? null : actorName(model, actor);
}

/** A cause in a few words, such as `values_lock held by counter`. */
export function describeBlame(model: Model, blame: Blame): string {
  const culprit = culpritName(model, blame);
  switch (blame.cause) {
    case Cause.Lock: {
      if (blame.resource === NONE) return `waiting for ${culprit ?? 'another task'}`;
      const lock = resourceName(model, blame.resource);
      const isHeld = model.index.holdsByResource.count(blame.resource) > 0;
      if (!culprit) return `waiting for ${lock}`;
      return isHeld ? `${lock} held by ${culprit}` : `waiting on ${lock} for ${culprit}`;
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
      return 'the timer waking it late';
    case Cause.Unknown:
      return 'time that was not observed';
  }
}
