// Many shapes of repeating work, and some that only look like it. Each function is named for its shape.
import { setInterval as every, setTimeout as sleep } from 'node:timers/promises';

const ROUNDS = 8;
const nap = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function interval() {
  let round = 0;
  const timer = setInterval(function interval() {
    if (++round === ROUNDS) clearInterval(timer);
  }, 100);
}

function rearmed(round = 0) {
  if (round < ROUNDS) setTimeout(rearmed, 110, round + 1);
}

function rearmedLater(round = 0) {
  if (round < ROUNDS) setImmediate(() => setTimeout(rearmedLater, 120, round + 1));
}

async function awaited() {
  for (let round = 0; round < ROUNDS; round++) await sleep(130);
}

async function iterated() {
  let round = 0;
  for await (const step of every(140, 1)) if ((round += step) === ROUNDS) break;
}

async function twoSleeps() {
  for (let round = 0; round < ROUNDS; round++) {
    await nap(100);
    await nap(50);
  }
}

async function compensating() {
  const start = performance.now();
  for (let round = 1; round <= ROUNDS; round++) {
    await sleep(Math.max(0, start + round * 200 - performance.now()));
    await sleep(10 + ((round * 7) % 20));
  }
}

async function backOff() {
  for (let attempt = 0; attempt < 7; attempt++) await sleep(Math.min(160, 20 * 2 ** attempt));
}

async function yielding() {
  for (let round = 0; round < 30; round++) await sleep(0);
}

async function timeOuts() {
  for (let round = 0; round < ROUNDS; round++) {
    const timer = setTimeout(function giveUp() {}, 5000);
    await new Promise(setImmediate);
    clearTimeout(timer);
  }
}

const shapes = [interval, rearmed, rearmedLater, awaited, iterated, twoSleeps, compensating];
for (const shape of [...shapes, backOff, yielding, timeOuts]) shape();
