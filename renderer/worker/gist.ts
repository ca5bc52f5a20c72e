import type { Analysis } from '../../core/analysis/analyse';
import { atSite } from '../../core/analysis/wording';
import type { Milliseconds } from '../../core/model/model';
import { formatCount, formatDuration } from '../../core/text/units';

export interface Gist {
  readonly text: string;
  readonly panel: 'requests' | 'lines';
}

/** "No findings" is never the whole answer: this is where the time went instead. */
export function gistOf({ routes, openWaits, waits, lines }: Analysis): Gist | undefined {
  const [route, open, wait, line] = [routes.at(0), openWaits.at(0), waits.at(0), lines.at(0)];
  if (route?.origin === 'request') return { text: route.sentence, panel: 'requests' };
  const text = [
    open &&
      `At the end, ${open.name} had waited ${formatDuration(open.longestMs)} for ${open.what}${atSite(open.site)}.`,
    !open &&
      wait &&
      `The most waiting, ${formatDuration(wait.totalMs)}${wait.count > 1 ? ` summed over ${formatCount(wait.count, 'wait')}` : ''}, was for ${wait.what}${atSite(wait.site)}.`,
    line && `The most running, ${formatDuration(line.totalMs)}, was${atSite(line.site)}.`,
  ]
    .filter(Boolean)
    .join(' ');
  return text ? { text, panel: 'lines' } : undefined;
}

/** A stall of this length is worth a flag whatever else went wrong. */
const ALWAYS_NOTABLE_MS = 250;
const NOTABLE_SHARE = 0.2;

export function notableStallMs({ findings, routes }: Analysis): Milliseconds {
  const [worst, route] = [findings.at(0), routes.at(0)];
  const troubleMs = Math.max(
    worst ? worst.endMs - worst.startMs : 0,
    route?.origin === 'request' ? route.durationMs.p99 : 0,
  );
  return Math.min(ALWAYS_NOTABLE_MS, NOTABLE_SHARE * troubleMs);
}
