/**
 * When the light level follows callbacks and promises. That costs by the piece, half a
 * microsecond or more, so it has an allowance which grows with time. A quiet program never uses it up.
 * A busy one is followed in short turns, and for longer out of a reserve once requests turn slow.
 */
import { EventKind } from '../../../core/format/events';
import { Feature } from '../../../core/format/vocabulary';
import { following, pauseFollowing, resumeFollowing } from '../following';
import { betweenCallbacks } from '../lifetime';
import { slowRequests } from '../requests/requests';
import { Word } from '../ring/pulse';
import { type Nanoseconds, now, pulse, write } from '../ring/stream';
import { endStretch, handOverStep } from './stretches';

const SECOND: Nanoseconds = 1e9;

/** In callbacks and promises. What the two earn costs 1% of a core at half a microsecond each. */
const ROUTINE = { most: 100_000, perSecond: 10_000, leastTurn: 50_000 };
const RESERVE = { most: 1_000_000, perSecond: 5_000, leastTurn: 200_000 };
/** Slow requests further apart than this are no trouble that a turn could wait for. */
const LONGEST_LULL = 10 * SECOND;

const funds = {
  routine: ROUTINE.most,
  reserve: RESERVE.most,
  /** What `following.allowance` was last set to, and when. */
  granted: 0,
  grantedAt: 0 as Nanoseconds,
};

const trouble = {
  /** When the latest bout of slow requests was noticed. */
  noticedAt: -Infinity,
  /** The reserve may be spent until then. */
  until: 0 as Nanoseconds,
};

/**
 * A request that is found slow can no longer be followed, so a turn pays only if that happens again.
 * One that began after the last was noticed shows that it does, and about how often.
 */
function noticeSlowRequest(beganAt: Nanoseconds, time: Nanoseconds): void {
  if (beganAt < trouble.noticedAt) return;
  const lull = time - trouble.noticedAt;
  trouble.noticedAt = time;
  if (lull < LONGEST_LULL) trouble.until = Math.max(trouble.until, time + 2 * SECOND + 3 * lull);
}

/** Books what was spent and earned, and sets the allowance. Returns whether it is worth a turn. */
function settle(time: Nanoseconds): boolean {
  const spent = following.isOn ? funds.granted - following.allowance : 0;
  const seconds = (time - funds.grantedAt) / SECOND;
  const ofRoutine = Math.min(spent, funds.routine);
  funds.routine = Math.min(ROUTINE.most, funds.routine - ofRoutine + seconds * ROUTINE.perSecond);
  funds.reserve = Math.min(
    RESERVE.most,
    funds.reserve - (spent - ofRoutine) + seconds * RESERVE.perSecond,
  );
  const reserve = time < trouble.until ? Math.max(0, funds.reserve) : 0;
  following.allowance = funds.granted = funds.routine + reserve;
  funds.grantedAt = time;
  return funds.routine >= ROUTINE.leastTurn || reserve >= RESERVE.leastTurn;
}

function pause(): void {
  if (settle(now())) return;
  handOverStep();
  write(now(), EventKind.Pause | ((Feature.AllSteps | Feature.Peers) << 8), pulse[Word.Thread]);
  pauseFollowing();
}

function review(time: Nanoseconds): void {
  if (!settle(time) || following.isOn) return;
  endStretch();
  write(now(), EventKind.Pause, pulse[Word.Thread]);
  resumeFollowing();
}

export function followInTurns(time: Nanoseconds): void {
  following.allowance = funds.granted = funds.routine;
  funds.grantedAt = time;
  following.whenSpent = pause;
  slowRequests.notice = noticeSlowRequest;
  betweenCallbacks.push(review);
}
