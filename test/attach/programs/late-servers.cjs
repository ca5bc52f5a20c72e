// The main thread reads a named pipe in one native call. Once a flag file exists, a running worker
// and a new one start a server each. The end of the input ends it.
const { existsSync, readFileSync, writeSync } = require('node:fs');
const { createServer } = require('node:http');
const { isMainThread, Worker, workerData } = require('node:worker_threads');

// A worker's console needs the main thread.
const say = (line) => writeSync(1, `${line}\n`);

function serve(name) {
  createServer((request, response) => response.end(void say(`${name} got ${request.url}`))).listen(
    0,
    '127.0.0.1',
    () => say(`${name} listens`),
  );
}

if (isMainThread) {
  const [pipe, flag] = process.argv.slice(2);
  new Worker(__filename, { workerData: flag }).once('message', () => {
    say('ready');
    readFileSync(pipe, 'utf8');
    process.stdin.resume().on('end', () => process.exit(7));
  });
} else if (workerData) {
  require('node:worker_threads').parentPort.postMessage('running');
  const watch = setInterval(() => {
    if (!existsSync(workerData)) return;
    clearInterval(watch);
    serve('the old worker');
    new Worker(__filename);
  }, 10);
} else {
  serve('the new worker');
}
