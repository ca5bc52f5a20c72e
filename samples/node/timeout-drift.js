// Two chains of setTimeout do the same work. One waits a whole period after it, and so drifts; the
// other aims at the next point of its grid.
//
// Usage: node timeout-drift.js [TICKS]
const TICKS = Number(process.argv[2] ?? 20);
const PERIOD_MS = 100;
const WORK_MS = 15;

function work() {
  const until = performance.now() + WORK_MS;
  while (performance.now() < until);
}

function report(name, times) {
  const drift = times.at(-1) - times[0] - (times.length - 1) * PERIOD_MS;
  console.log(`${name}: drift ${drift.toFixed(1)} ms over ${times.length} ticks`);
}

const [driftingTicks, compensatingTicks] = [[], []];

function drifting() {
  work();
  if (driftingTicks.length === TICKS) return report('drifting', driftingTicks);
  driftingTicks.push(performance.now());
  setTimeout(drifting, PERIOD_MS);
}

function compensating() {
  work();
  if (compensatingTicks.length === TICKS) return report('compensating', compensatingTicks);
  compensatingTicks.push(performance.now());
  const next = compensatingTicks[0] + compensatingTicks.length * PERIOD_MS - WORK_MS;
  setTimeout(compensating, Math.max(0, next - performance.now()));
}

setTimeout(drifting, PERIOD_MS);
setTimeout(compensating, PERIOD_MS * 1.5);
