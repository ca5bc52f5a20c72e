/** The bars for what is inferred from timing alone: that waits end just as someone else is done. */
export const BY_TIMING = {
  /** A held-up call takes this long, and a holder stays away this long. */
  longMs: 50,
  /** And this many times as long as the quickest from its line. */
  slowerThanBest: 5,
  /** From the holder's last call to the waiter's answer is a round trip, and a turn of the loop. */
  handOverMs: 25,
  /** On a busy machine it takes longer, but still only this share of the wait. */
  handOverShare: 0.15,
  /** Native code that polls for a lock, with growing pauses, finds it free later still. */
  polledShare: 0.3,
  /** Once or twice is chance. It has to be the rule for a line's slow calls. */
  fewestHeldUp: 3,
  leastShare: 0.7,
  /** At any other moment of those calls, a holder comes back for at most this share of them. */
  mostByChance: 0.25,
} as const;
