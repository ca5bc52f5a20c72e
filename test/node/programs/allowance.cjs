// Uses up the light level's allowance, and then rests or computes for seven seconds.
const { setTimeout: sleep } = require('node:timers/promises');

async function main() {
  for (let awaits = 0; awaits < 150_000; awaits++) await null;
  const workMs = process.argv[2] === 'computes' ? 40 : 0;
  for (const end = performance.now() + 7000; performance.now() < end; await sleep(20)) {
    for (const until = performance.now() + workMs; performance.now() < until;);
  }
}

main();
