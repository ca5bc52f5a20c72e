// Two calls hang, while a timer of the program's keeps running.
import { once } from 'node:events';
import { createServer } from 'node:http';

const silent = createServer(() => console.log('ready'));
await once(silent.listen(0, '127.0.0.1'), 'listening');
const waiters = [];

async function quote() {
  await fetch(`http://127.0.0.1:${silent.address().port}`); // fetch
}
async function job() {
  await new Promise((resolve) => waiters.push(resolve)); // job
}
job();
quote();
setInterval(function pulse() {}, 10);
