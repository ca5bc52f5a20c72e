// A heartbeat with a hog in its way, and whatever its arguments add. Each line of input is
// evaluated, and the end of the input ends it.
const { createServer } = require('node:http');
const { createInterface } = require('node:readline');
const { isMainThread, Worker } = require('node:worker_threads');

function spin(ms) {
  for (const end = performance.now() + ms; performance.now() < end;);
}

function serve(name, then) {
  const server = createServer((_, response) => response.end());
  server.on('connection', () => console.log(`${name} was spoken to`));
  server.listen(0, '127.0.0.1', then);
}

const has = (word) => process.argv.includes(word);
const ready = () => console.log('ready');

if (isMainThread) {
  setInterval(function heartbeat() {}, 50);
  setInterval(function hog() {
    spin(80);
  }, 330);
  const input = createInterface({ input: process.stdin });
  input.on('line', (line) => console.log(`= ${eval(line)}`));
  input.on('close', () => process.exit(7));
  if (has('own-signal')) process.on('SIGUSR1', () => console.log('got the signal'));
  if (has('no-handler')) process.on('SIGUSR1', ready).off('SIGUSR1', ready);
  if (has('open')) require('node:inspector').open(0);
  serve('the server', () => (has('worker') ? new Worker(__filename) : ready()));
} else {
  setInterval(function workerBeat() {}, 40);
  serve("the worker's server", ready);
}
