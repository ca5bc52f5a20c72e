// An interval is delayed by a callback that keeps the event loop to itself.
//
// Usage: node interval.js [SECONDS]
const SECONDS = Number(process.argv[2] ?? 4);
const PERIOD_MS = 250;
const BUSY_MS = 300;

const values = new Array(100_000).fill(0);
const deadline = performance.now() + SECONDS * 1000;
const ticks = [];

function counter() {
  const until = performance.now() + BUSY_MS;
  while (performance.now() < until) {
    for (let index = 0; index < values.length; index++) values[index]++;
  }
}

function heartbeat() {
  const beat = ticks.push(performance.now());
  const elapsed = ticks.at(-1) - ticks[0];
  const check = values.every((value) => value === values[0]) ? 'ok' : 'FAILED';
  console.log(`beat ${beat} at ${(elapsed / 1000).toFixed(3)} s, check ${check}`);

  if (ticks.at(-1) > deadline) {
    clearInterval(interval);
    const drift = elapsed - (beat - 1) * PERIOD_MS;
    console.log(`drift ${(drift / 1000).toFixed(4)} s over ${beat} ticks`);
  } else if (beat % 3 === 0) {
    setTimeout(counter, PERIOD_MS / 2);
  }
}

const interval = setInterval(heartbeat, PERIOD_MS);
