// Two tasks take turns as fast as they can, beside a heartbeat.
const stop = performance.now() + 1500;
const timer = setInterval(function heartbeat() {}, 50);

async function storm() {
  while (performance.now() < stop) await new Promise(setImmediate);
}

await Promise.all([storm(), storm()]);
clearInterval(timer);
console.log('done');
