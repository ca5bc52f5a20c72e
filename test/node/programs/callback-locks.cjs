// async-lock and async.queue, with their errors, time limits and removals. It prints what they did.
const { setTimeout: sleep } = require('node:timers/promises');
const async = require('async');
const AsyncLock = require('async-lock');

const accounts = new AsyncLock({ timeout: 30 });

function fail() {
  throw new Error('failed');
}

async function locks() {
  const results = await Promise.allSettled([
    accounts.acquire('a', () => sleep(400)),
    accounts.acquire('a', function impatient() {}),
    accounts.acquire('b', (done) => done(fail())),
    accounts.acquire('b', (done) => [done(null, 1), done(null, 2)]),
    accounts.acquire(['c', 'd'], async () => 3),
  ]);
  console.log(results.map(({ value, reason }) => value ?? reason?.message));
  for (let key = 0; key < 200; key++) await accounts.acquire(`key ${key}`, () => key);
}

async function queues() {
  for (const make of [async.queue, require('async/queue'), async.priorityQueue, async.cargo]) {
    const seen = [];
    const mail = make(async (item) => seen.push(item === 2 ? fail() : item), 2);
    mail.error(({ message }) => seen.push(message));
    for (const item of [1, 2, 3, 4, 5]) mail.push(item);
    mail.remove(({ data }) => data === 4);
    await mail.drain();
    console.log(seen);
  }
}

locks().then(queues);
