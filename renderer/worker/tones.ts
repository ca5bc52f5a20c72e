import { classifySpan, waitsForHolders } from '../../core/analysis/waits/story';
import { ResourceKind, WaitReason } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { State } from '../../core/model/schema';
import { NONE } from '../../core/model/table';
import { AWAITING, COLLECTING, type Tone } from '../shared/colors';
import { waitsForWork, waitWithin } from './step-waits';

/** The states from the bottom of a column to its top: the busiest first. */
export const STATE_STACKING: readonly Tone[] = [
  State.Running,
  COLLECTING,
  State.Ready,
  State.Blocked,
  State.Io,
  AWAITING,
  State.Sleeping,
  State.Unknown,
];

export const LOST_TONES = (1 << State.Ready) | (1 << State.Blocked);
export const LOUD_TONES = LOST_TONES | (1 << State.Running);

/**
 * The tone of every span: its state, or `AWAITING` if it is blocked with nobody in its way. A job
 * whose thread waits looks as if it waited itself. A step that does so on a loop keeps the loop, and
 * so still looks like running.
 */
export function spanTones(model: Model): Uint8Array {
  const { spans, waits, resources } = model;
  const tones = spans.state.slice();
  for (let span = 0; span < tones.length; span++) {
    if (tones[span] === State.Blocked) {
      const wait = spans.wait[span];
      const wantsRoom = wait !== NONE && waits.reason[wait] === WaitReason.Room;
      const wantsTurn = waitsForHolders(classifySpan(model, span)) && !waitsForWork(model, span);
      if (!wantsRoom && !wantsTurn) tones[span] = AWAITING;
    } else if (tones[span] === State.Running) {
      const resource = spans.resource[span];
      if (resource !== NONE && resources.kind[resource] !== ResourceKind.Pool) continue;
      const inner = waitWithin(model, span);
      if (inner !== NONE)
        tones[span] = spans.state[inner] === State.Blocked ? AWAITING : spans.state[inner];
    }
  }
  return tones;
}

/** A small number that is the same for the same name, in any trace. */
export function hashOf(name: string): number {
  let hash = 0;
  for (let at = 0; at < Math.min(name.length, 64); at++) {
    hash = (Math.imul(hash, 31) + name.charCodeAt(at)) | 0;
  }
  return Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) >>> 16;
}
