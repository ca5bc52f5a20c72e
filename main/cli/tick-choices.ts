/** The names that `--ticks` takes. */
import { findRepeats, type Repeat } from '../../core/analysis/periodic/marked-beats';
import { listOf } from '../../core/analysis/wording';
import { ActorKind } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { UserError } from '../../core/user-error';

const MOST_SUGGESTED = 8;
/** Tools add a place or an id to a name, as in `poll (app.py:3)` and `Timeout 2`. */
const ADDITION = /^ (\(.*|\d+)$/s;

/** What repeats in a trace. Timers come first, as the likeliest to be meant. */
export function tickChoices(model: Model): Repeat[] {
  const isTimer = ({ actor }: Repeat): number =>
    Number(model.actors.kind[actor] === ActorKind.Timer);
  return findRepeats(model).sort((a, b) => isTimer(b) - isTimer(a));
}

/** Throws, with the nearest names first, if nothing called `wanted` repeats. */
export function repeatsCalled(model: Model, wanted: string, file: string): Repeat[] {
  const choices = tickChoices(model);
  const alike = choices.filter(
    ({ name }) =>
      name === wanted || (name.startsWith(wanted) && ADDITION.test(name.slice(wanted.length))),
  );
  // Beside `step`, `step 2` is another thing.
  const hasExact = alike.some(({ name }) => name === wanted);
  const named = alike.filter(({ name }) => !hasExact || !/^ \d/.test(name.slice(wanted.length)));
  if (named.length > 0) return named;
  const names = choices.map(({ name }) => name);
  const near = names.filter((name) => name.toLowerCase().includes(wanted.toLowerCase()));
  const cure =
    names.length > 0
      ? `choose from ${listOf([...near, ...names], MOST_SUGGESTED)}`
      : 'leave out --ticks';
  throw new UserError(`no slice or mark called ${wanted} repeats in ${file}; ${cure}`);
}
