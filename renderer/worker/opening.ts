/** The stretch of time that a trace opens on. */
import { max, min } from 'd3-array';
import type { Analysis } from '../../core/analysis/analyse';
import { lengthOf, type Stretch } from '../../core/analysis/queries';
import type { Model } from '../../core/model/model';
import { isAboutRequests } from '../shared/findings';

/** A service's requests get the window to themselves if they take less than this share of it. */
const SERVING_SHARE = 0.75;
/** A finding that is narrower than this share of the window has no room for words. */
const LEGIBLE_SHARE = 0.1;
/** Collections are told by how the heap grows, so one of them need only be visible. */
const VISIBLE_SHARE = 0.01;
const MARGIN = 0.05;
/** How many times its own length is in sight around such a finding. */
const SURROUNDINGS = 4;

function widened({ start, end }: Stretch, factor: number): Stretch {
  const margin = ((end - start) * (factor - 1)) / 2;
  return { start: start - margin, end: end + margin };
}

/** It leaves out a service's start-up, and closes in on a finding that would be too small to read. */
export function openingOf({ info, requests }: Model, { routes, findings }: Analysis): Stretch {
  const whole = { start: 0, end: info.durationMs };
  const worst = findings.at(0);
  const found = worst && { start: worst.startMs, end: worst.endMs };
  const stretches: Stretch[] = routes
    .filter(({ origin }) => origin === 'request')
    .map((route) => ({
      start: requests.start[route.requests[0]],
      end: Math.max(requests.end[route.requests[route.count - 1]], requests.end[route.slowest]),
    }));
  if (found && stretches.length > 0) stretches.push(found);
  const serving = {
    start: min(stretches, ({ start }) => start) ?? whole.start,
    end: max(stretches, ({ end }) => end) ?? whole.end,
  };
  const isPart = lengthOf(serving) > 0 && lengthOf(serving) < SERVING_SHARE * lengthOf(whole);
  const stage = isPart ? widened(serving, 1 + 2 * MARGIN) : whole;
  // Slow requests are told by their dots among all the others, and by the waterfall.
  if (!found || lengthOf(found) <= 0 || (routes.length > 0 && isAboutRequests(worst))) return stage;
  const least = worst.kind === 'gc-pauses' ? VISIBLE_SHARE : LEGIBLE_SHARE;
  return lengthOf(found) < least * lengthOf(stage) ? widened(found, SURROUNDINGS) : stage;
}
