/**
 * Every bar that decides whether something is reported, with its reason. Times are milliseconds.
 * Most follow from two anchors: people notice a delay from about 100 ms, and take a second without
 * an answer for a fault.
 */

/** A ready task that waits less than this has only met an ordinary turn of its loop. */
export const NOTICED_DELAY_MS = 20;

export const BLOCK = {
  /** A step this long blocks the loop if another task is seen to wait for it: a browser's "long task". */
  witnessedMs: 50,
  /** And one this long even if none is, since a request that arrives meanwhile leaves no trace. */
  unwitnessedMs: 100,
  /** A step that stands for this many awaits is a loop whose awaits never give way. */
  starvingSteps: 100,
  /** A script may keep its own loop, but not for this long without ever giving it back. */
  neverEndedMs: 1000,
} as const;

/** A run of short steps blocks a loop too, if one name has most of a noticeable wait. */
export const HOG = { ms: 100, share: 0.7 } as const;

/** At this load, queueing theory has a request wait about ten times as long as it runs. */
export const SATURATED_LOOP = { share: 0.9, windowMs: 1000, fewestRequests: 10 } as const;

/**
 * Stretches this short with this little CPU are put down to a busy machine. A longer one is worth
 * knowing of whatever the reason, which may be a call that was not observed.
 */
export const DESCHEDULED = [
  { ms: 150, cpuMs: 30 },
  { ms: 250, cpuMs: 10 },
] as const;

/** Any thread waits for a core now and then. This much of its life means that there are too few. */
export const BUSY_MACHINE = { ms: 500, share: 0.2 } as const;

export const GC = {
  /** One pause that people notice. */
  pauseMs: 100,
  /** Or many that take this much, and this share of the time. A sound program spends under 10%. */
  totalMs: 500,
  share: 0.25,
} as const;

export const GIL = {
  /** One hold that people notice. Python itself asks for the GIL back after 5 ms. */
  longHoldMs: 100,
  /** A return from a call that takes this long has waited for a pre-emption. */
  slowReturnMs: 1,
  /** A convoy is a pattern, and costs a noticeable part of its victim's time. */
  fewestReturns: 20,
  leastLostMs: 100,
  leastShare: 0.25,
  /** Slow returns further apart than this belong to separate episodes. */
  episodeGapMs: 250,
  /** Threads that only take turns: for this long, one that computes is nearly always kept waiting. */
  turnsMs: 500,
  turnsShare: 0.7,
  /** A thread that has more than this share of the turns' time computes alone. */
  soloShare: 0.9,
} as const;

export const LOCK = {
  longWaitMs: 100,
  /** Short waits matter once they take this share of the time, and add up to a long one. */
  busyShare: 0.1,
  /** With no worse story to tell, it takes twice a long wait to be worth a finding. */
  longHoldMs: 200,
  /** Being overtaken once or twice is chance. */
  fewestRetakes: 3,
  /** A convoy has this many in line, and its longest wait is not for one hold alone. */
  convoy: { waiters: 2, turns: 5, holdShare: 0.75 },
  /** In a longer line everybody is overtaken now and then, unless one holder is to blame. */
  crowd: { waiters: 2.5, holderShare: 0.6 },
  /** A shorter cycle may be a release that the recording just missed, or a try that backs off. */
  deadlockMs: 50,
} as const;

export const POOL = {
  longWaitMs: 100,
  /** A semaphore is there to make some wait, so unless a request waits it takes more. */
  longSemaphoreWaitMs: 500,
  /** One holder with this many from one line does not need them all, but has forgotten some. */
  hoarded: 3,
  /** Work that holds a pool this many times longer than a waiter will is work of another kind. */
  slowerKind: 5,
  /** A queue of quick work of one kind that is gone within this time was a burst, as at a cold start. */
  burstMs: 500,
} as const;

export const HANG = {
  /** A wait or a request that never ends is a hang from this length. */
  ms: 1000,
  /** A shorter time-out is usually a poll. One that the program chose as its limit counts from here. */
  timeOutMs: 500,
  /** Whoever runs into a time-out this often on one line is polling. */
  pollingTimeOuts: 3,
  /** A wait this many times longer than any that its line saw through is not like them. */
  unusual: 3,
  /** A program that is told to stop cancels or breaks its waits, and is gone within this time. */
  shutdownMs: 500,
  /** An idle connection's pings cause callbacks less often than this. A conversation causes more. */
  idleCallbackEveryMs: 100,
  /** A worker that dies in this last part of a wait may have died of the wait's ending. */
  lastShare: 0.1,
  /** A forked child's first event comes at most this long after the fork. */
  forkingMs: 100,
} as const;

export const SLOW_REQUEST = {
  /** Twice what people notice, since an answer has yet to cross the network. */
  ms: 200,
  /** One slow request may be a cold start, unless it takes this long. */
  loneMs: 1000,
  /** The line to blame has this share of the slow requests' time. */
  share: 0.4,
  /** This many round trips from one line are a loop over data, and count from a noticeable length. */
  manyCalls: 10,
  manyCallsMs: 100,
  /** A request may well ask a dozen peers at once. This many tasks on one line are one for each row. */
  fannedOutCalls: 50,
  /** This many calls from one line, no two on one connection or worker, do not reuse any. */
  unsharedCalls: 5,
  /** A request that sleeps this often paces a stream. */
  pacingSleeps: 5,
} as const;

/** One call that takes this long, and as long as this many rounds, is no part of a poller's plan. */
export const STALLED_ROUND = { ms: 1000, times: 5 } as const;

/** A loop whose calls each connect is worth a note once they take a second, and most of its time. */
export const RECONNECTS = { shortestCallMs: 20, ms: 1000, share: 0.5 } as const;

export const SERIAL_AWAITS = {
  /** Two calls in a row are most code, and a quick call gains nothing from company. */
  fewestCalls: 3,
  shortestCallMs: 20,
  leastSavingMs: 100,
  /** Of the tasks that come through those lines. With fewer, it is not the order that is slow. */
  leastShare: 0.2,
} as const;

export const DRIFT = {
  /**
   * Drift counts once it is this much and this share of the time planned. A loop that polls expects
   * to spend some time on its I/O, so the lowest bar leaves that out.
   */
  bars: [
    { ms: 100, share: 0.08, withIo: false },
    { ms: 100, share: 0.25, withIo: true },
    { ms: 1000, share: 0.02, withIo: true },
  ],
  /** From here on, drift is worth a sentence even if it is no finding of its own. */
  notableMs: 20,
  /** A shorter sleep paces a loop rather than schedules it. */
  shortestPeriodMs: 10,
} as const;

/** Time of which another finding explains this share is a symptom of that one. */
export const SYMPTOM_SHARE = 1 / 3;

/** Work that a thread gave a sleeping loop lay there for longer than any wake-up takes. */
export const UNWOKEN_MS = 50;

/** At the end of any recording, some calls are simply under way. */
export const NOTICED_OPEN_WAIT_MS = 100;

/** A route is a blind spot once this much of its mean request, and this share, went unobserved. */
export const UNSEEN_ROUTE_MS = 10;
export const UNSEEN_SHARE = 0.25;
