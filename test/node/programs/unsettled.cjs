const { EventEmitter, on, once } = require('node:events');

const never = () => new Promise(() => {});
const silent = new EventEmitter();

async function forgotten() {
  await never(); // @forgotten
}
async function listening() {
  await once(silent, 'event');
}
async function iterating() {
  for await (const event of on(silent, 'event')) console.log(event);
}
async function losing() {
  await never();
}

for (const task of [forgotten, listening, iterating]) task();
Promise.race([losing(), new Promise(setImmediate)]);
if (process.argv[2]) setTimeout(() => process.exit(), 10);
