import { ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import type { HoldRow } from '../../model/rows';
import type { Analysis } from '../analyse';
import { findVictims } from '../findings/loop-victims';
import { isMainThread, resourcesOfKind } from '../queries';
import { longReadySpans } from '../ready-spans';
import { NOTICED_DELAY_MS } from '../thresholds';

export interface Block {
  /** A row of the holds. */
  readonly step: HoldRow;
  readonly ms: Milliseconds;
}

export interface LongestBlock {
  readonly counted?: Block;
  /** The longest step that is let off: it started the program or ran in a worker, and delayed nobody. */
  readonly excused?: Block;
}

export function longestBlock(model: Model, { findings }: Analysis): LongestBlock {
  const { holds } = model;
  const longest: { counted?: Block; excused?: Block } = {};
  const found = new Set(
    findings.filter(({ kind }) => kind === 'loop-blocked').map(({ startMs }) => startMs),
  );
  for (const resource of resourcesOfKind(model, ResourceKind.Loop)) {
    const steps = model.index.holdsByResource.of(resource);
    const noticed = steps.filter((step) => holds.end[step] - holds.start[step] >= NOTICED_DELAY_MS);
    const victims = findVictims(model, longReadySpans(model, resource), noticed);
    for (const step of steps) {
      const ms = holds.end[step] - holds.start[step];
      const isAlone = step === steps[0] || !isMainThread(model, holds.thread[step]);
      const which =
        isAlone && !victims.has(step) && !found.has(holds.start[step]) ? 'excused' : 'counted';
      if (ms > (longest[which]?.ms ?? 0)) longest[which] = { step, ms };
    }
  }
  return longest;
}
