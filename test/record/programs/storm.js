// At a line of input, two tasks take turns as fast as they can, beside a heartbeat.
import { once } from 'node:events';

const timer = setInterval(function heartbeat() {}, 50);

async function storm() {
  for (let round = 0; round < 2000; round++) await new Promise(setImmediate);
}

console.log('ready');
await once(process.stdin, 'data');
await Promise.all([storm(), storm()]);
console.log('stormed');
await once(process.stdin, 'end');
clearInterval(timer);
