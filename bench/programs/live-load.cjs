// Runs a callback twice a second, each named after its moment, beside a steady load.
// Usage: node live-load.cjs TASKS_PER_MILLISECOND
const tasksPerMs = Number(process.argv[2]);

async function request() {
  await new Promise(setImmediate);
}

setInterval(function load() {
  for (let task = 0; task < tasksPerMs * 5; task++) void request();
}, 5);

// Not a round number, so that the starts fall on every phase of the view's updates.
setInterval(function spawnProbe() {
  // In letters, since the timeline groups names that differ only in their digits.
  const name = String(Date.now()).replace(/\d/g, (digit) => 'abcdefghij'[digit]);
  setTimeout(eval(`(function ${name}() {})`));
}, 530);

setTimeout(() => process.exit(), 120_000);
