// Eight tasks queue for one mutex, because each holds it across a slow call.
//
// Usage: node mutex-convoy.js [--cured]      It needs `npm install async-mutex`.
import { setTimeout as sleep } from 'node:timers/promises';
import { Mutex } from 'async-mutex';

const CURED = process.argv.includes('--cured');
const mutex = new Mutex();
const prices = new Map();
let waited = 0;

const fetchPrice = (item) => sleep(20 + item, item * 10);

async function updatePrice(item) {
  for (let round = 0; round < 5; round++) {
    const fetched = CURED ? await fetchPrice(item) : undefined;
    const asked = performance.now();
    const release = await mutex.acquire();
    waited += performance.now() - asked;
    prices.set(item, fetched ?? (await fetchPrice(item)));
    release();
  }
}

await Promise.all([0, 1, 2, 3, 4, 5, 6, 7].map(updatePrice));
console.log(`the tasks waited ${waited.toFixed(1)} ms for the mutex`);
