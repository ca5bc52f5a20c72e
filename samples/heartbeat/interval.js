// An interval is delayed by a callback that keeps the event loop to itself.
//
// Usage: node interval.js [SECONDS]
const SECONDS = Number(process.argv[2] ?? 4);
const PERIOD_MS = 250;
const BUSY_MS = 300;

const values = new Array(100_000).fill(0);
const start = performance.now();
let first;
let beat = 0;

function counter() {
  const until = performance.now() + BUSY_MS;
  while (performance.now() < until) {
    for (let index = 0; index < values.length; index++) values[index]++;
  }
}

function heartbeat() {
  const now = performance.now();
  first ??= now;
  const elapsed = (now - first) / 1000;
  const drift = elapsed - (beat * PERIOD_MS) / 1000;
  const check = values.every((value) => value === values[0]) ? 'ok' : 'FAILED';
  console.log(
    `beat ${beat} at ${elapsed.toFixed(3)} s, drift ${drift.toFixed(3)} s, check ${check}`,
  );

  if (now - start > SECONDS * 1000) clearInterval(interval);
  else if (++beat % 3 === 0) setTimeout(counter, PERIOD_MS / 2);
}

const interval = setInterval(heartbeat, PERIOD_MS);
