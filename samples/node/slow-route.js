// A server's /report route keeps the event loop, so that /health answers late.
//
// Usage: node slow-route.js [--cured]
import { once } from 'node:events';
import { Agent, createServer, get } from 'node:http';
import { setImmediate as giveWay, setTimeout as sleep } from 'node:timers/promises';

const CURED = process.argv.includes('--cured');
const REPORT_MS = 200;
const REPORTS = 4;

function addUp(milliseconds) {
  const until = performance.now() + milliseconds;
  let sum = 0;
  while (performance.now() < until) for (let row = 0; row < 10_000; row++) sum += Math.sqrt(row);
  return sum;
}

async function report() {
  if (!CURED) return addUp(REPORT_MS);
  let sum = 0;
  for (let spent = 0; spent < REPORT_MS; spent++) {
    sum += addUp(1);
    await giveWay();
  }
  return sum;
}

const server = createServer(async (request, response) => {
  response.end(request.url.startsWith('/report') ? `${await report()}` : 'ok');
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const agent = new Agent({ keepAlive: true });
const { port } = server.address();
const ask = (path) =>
  new Promise((resolve) => {
    get({ host: '127.0.0.1', port, path, agent }, (response) =>
      response.resume().on('end', resolve),
    );
  });

let isDone = false;

async function checkHealth() {
  let longest = 0;
  while (!isDone) {
    const before = performance.now();
    await sleep(50);
    await ask('/health');
    longest = Math.max(longest, performance.now() - before);
  }
  console.log(`the longest round of the 50 ms health check took ${longest.toFixed(0)} ms`);
}

async function askForReports() {
  for (let month = 1; month <= REPORTS; month++) {
    await sleep(230);
    await ask(`/report?month=${month}`);
  }
  isDone = true;
}

await Promise.all([checkHealth(), askForReports()]);
agent.destroy();
server.close();
