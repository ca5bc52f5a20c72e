import { sum } from 'd3-array';
import type { Model } from '../../model/model';
import { NONE } from '../../model/table';
import { formatCount, formatDuration, formatNumber } from '../../text/units';
import { type Blame, Cause } from '../causes/cause';
import { hasHolders } from '../queries';
import { WaitClass } from '../waits/story';
import { at, describeBlame, percent, sentences } from '../wording';
import { stackBehind, storyBehind } from './request-causes';
import type { Route } from './routes';

/** Slow requests that take less than this many typical ones do nothing worth telling apart. */
const NOTABLY_SLOWER = 1.5;
/** With fewer requests, the slowest 5% are a single one. */
const FEWEST_FOR_SHARE = 21;

/** A cause of a request's time with its line, such as `fetch to 127.0.0.1:8081 at app.js:13`. */
export function describeCause(model: Model, blame: Blame): string {
  const { cause, resource } = blame;
  const line = at(model, stackBehind(model, blame));
  if (cause === Cause.Io || cause === Cause.Timer) {
    const story = storyBehind(model, blame);
    // A peer alone, such as `a client`, does not read as something that takes time.
    if (story?.class === WaitClass.Io)
      return `${/^(a|the) /.test(story.what) ? 'waiting for ' : ''}${story.what}${line}`;
    if (story?.class === WaitClass.Sleep)
      return `${story.resource === NONE ? 'a sleep' : `waiting for ${story.what}`}${line}`;
    return describeBlame(model, blame);
  }
  const isTaken = cause === Cause.Lock && hasHolders(model, resource);
  return `${describeBlame(model, blame)}${isTaken && line ? `, taken${line}` : line}`;
}

function mainCause(model: Model, causes: readonly Blame[], whole: string): string {
  const total = sum(causes, ({ ms }) => Math.max(0, ms));
  if (total === 0) return '';
  return ` ${percent(causes[0].ms / total)} of ${whole} is ${describeCause(model, causes[0])}.`;
}

function tellRoute(model: Model, route: Omit<Route, 'sentence'>): string {
  const { name, count, slowMs, typicalMs } = route;
  const [slow, typical] = [formatDuration(slowMs), formatDuration(typicalMs)];
  if (slowMs < NOTABLY_SLOWER * typicalMs || slowMs === 0) {
    const worst = count < FEWEST_FOR_SHARE ? 'at its slowest' : 'the slowest 5%';
    const took = count === 1 ? `took ${typical}` : `takes ${typical}, and ${worst} ${slow}`;
    return `${name} ${took}.${mainCause(model, route.causes, 'its time')}`;
  }
  const slowest = count < FEWEST_FOR_SHARE ? `${name} took` : `5% of ${name} take`;
  return `The slowest ${slowest} ${slow}, against ${typical}.${mainCause(model, route.slowCauses, 'the difference')}`;
}

export function routeSentence(model: Model, route: Omit<Route, 'sentence'>): string {
  const { count, followed } = route;
  const basis = `Causes are from the ${formatCount(followed, 'request')} of ${formatNumber(count)} that Weft followed.`;
  return sentences(tellRoute(model, route), followed < count && basis);
}
