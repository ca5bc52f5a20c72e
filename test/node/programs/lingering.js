// Finishes its work, and is then kept alive by one of each.
import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';

const expired = new Promise((resolve, reject) => setTimeout(() => reject(new Error()), 9e5)); // @race
const slept = sleep(9e5).then(() => 'late'); // @slept
await Promise.race([sleep(1), expired, slept]);
setInterval(() => {}, 9e5); // @interval
setInterval(() => {}, 9e5).unref();
clearTimeout(setTimeout(() => {}, 9e5));
spawn('cat'); // @child
new Worker('setInterval(() => {}, 9e5)', { eval: true }); // @worker

function crash(rounds) {
  if (rounds === 0) throw new RangeError('a message\n    at fake (/fake.js:1:1)'); // @crash
  setTimeout(crash, 100, rounds - 1).unref();
}
crash(10);
