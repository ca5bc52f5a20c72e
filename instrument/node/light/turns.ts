/**
 * When the light level follows callbacks and promises. That costs by the piece, up to two
 * microseconds, so it has an allowance which grows with time. A quiet program never uses it up.
 * A busy one is followed in short turns, and for longer out of a reserve once requests turn slow.
 */
import { EventKind } from '../../../core/format/events';
import { Feature } from '../../../core/format/vocabulary';
import { following, pauseFollowing, resumeFollowing } from '../following';
import { betweenCallbacks } from '../lifetime';
import { slowRequests } from '../requests/requests';
import { Word } from '../ring/pulse';
import { type Nanoseconds, now, pulse, transport, write } from '../ring/stream';
import { endStretch, handOverStep } from './stretches';

const SECOND: Nanoseconds = 1e9;

/** In callbacks and promises. */
const ROUTINE = { most: 100_000, leastTurn: 25_000 };
const RESERVE = { most: 500_000, perSecond: 2_500, leastTurn: 100_000 };
/**
 * What the routine allowance earns in a second. A thread with time to spare can afford to be followed
 * throughout. One that uses a fifth of a core or more gets a turn a minute.
 */
const EARNINGS = { idle: 10_000, busy: 400, busyLoad: 0.2, smoothedOver: 2 * SECOND };
/** This many slow requests show what they have in common. The reserve is then kept for a while. */
const ENOUGH = { requests: 100, rest: 20 * SECOND };
/** Slow requests further apart than this are no trouble that a turn could wait for. */
const LONGEST_LULL = 10 * SECOND;

const funds = {
  routine: ROUTINE.most,
  reserve: RESERVE.most,
  /** What `following.allowance` was last set to, and when. */
  granted: 0,
  grantedAt: 0 as Nanoseconds,
  /** The thread's CPU time then, and the share of a core that it has lately used. */
  cpuTime: 0 as Nanoseconds,
  load: 0,
};

const trouble = {
  /** When the latest bout of slow requests was noticed. */
  noticedAt: -Infinity,
  /** The reserve may be spent until then. */
  until: 0 as Nanoseconds,
  /** The slow requests that were followed since the last rest, and when that rest ends. */
  followed: 0,
  restsUntil: 0 as Nanoseconds,
};

/**
 * A request that is found slow can no longer be followed, so a turn pays only if that happens again.
 * One that began after the last was noticed shows that it does, and about how often.
 */
function noticeSlowRequest(beganAt: Nanoseconds, time: Nanoseconds, wasFollowed: boolean): void {
  if (time < trouble.restsUntil) return;
  if (wasFollowed && ++trouble.followed >= ENOUGH.requests) {
    Object.assign(trouble, { followed: 0, until: 0, restsUntil: time + ENOUGH.rest });
    return;
  }
  if (beganAt < trouble.noticedAt) return;
  const lull = time - trouble.noticedAt;
  trouble.noticedAt = time;
  if (lull < LONGEST_LULL) trouble.until = Math.max(trouble.until, time + 2 * SECOND + 3 * lull);
}

function routineEarnings(elapsed: Nanoseconds): number {
  const cpuTime = transport.cpuTime?.() ?? 0;
  funds.load +=
    (cpuTime - funds.cpuTime - funds.load * elapsed) / Math.max(elapsed, EARNINGS.smoothedOver);
  funds.cpuTime = cpuTime;
  const perSecond = Math.max(EARNINGS.busy, EARNINGS.idle * (1 - funds.load / EARNINGS.busyLoad));
  return (perSecond * elapsed) / SECOND;
}

/** Books what was spent and earned, and sets the allowance. Returns whether it is worth a turn. */
function settle(time: Nanoseconds): boolean {
  const spent = following.isOn ? funds.granted - following.allowance : 0;
  const seconds = (time - funds.grantedAt) / SECOND;
  const ofRoutine = Math.min(spent, funds.routine);
  funds.routine = Math.min(
    ROUTINE.most,
    funds.routine - ofRoutine + routineEarnings(time - funds.grantedAt),
  );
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
  funds.cpuTime = transport.cpuTime?.() ?? 0;
  following.whenSpent = pause;
  slowRequests.notice = noticeSlowRequest;
  betweenCallbacks.push(review);
}
