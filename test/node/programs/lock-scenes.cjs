// In each scene `first` holds a lock while `second` waits for it.
const { once } = require('node:events');
const { Agent, createServer, get } = require('node:http');
const { setTimeout: sleep } = require('node:timers/promises');

async function withMutex({ Mutex, Semaphore }) {
  const accounts = new Mutex();
  async function first() {
    const release = await accounts.acquire(); // @mutex-held
    await sleep(30);
    release();
  }
  async function second() {
    await accounts.runExclusive(() => {}); // @mutex-wanted
  }
  await Promise.all([first(), second()]);

  const seats = new Semaphore(2);
  async function guest() {
    await seats.runExclusive(() => sleep(10));
  }
  async function cancelled() {
    await seats.acquire().catch(() => {});
  }
  await Promise.all([guest(), guest(), guest()]);
  const all = Promise.all([guest(), guest(), cancelled()]);
  await null;
  seats.cancel();
  await all;
}

async function withLimiters(pLimit, PQueue) {
  const first = () => sleep(30);
  const second = () => {};
  const uploads = pLimit(1);
  await Promise.all([
    uploads(first), // @limit-held
    uploads(second), // @limit-wanted
  ]);
  const mail = new PQueue({ concurrency: 1 });
  await Promise.all([
    mail.add(first), // @queue-held
    mail.add(second), // @queue-wanted
  ]);
  const last = mail.add(() => sleep(300));
  mail.add(function dropped() {});
  mail.clear();
  await last;
}

async function withAgent() {
  const server = createServer((request, response) => setTimeout(() => response.end(), 30));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const agent = new Agent({ maxSockets: 1, keepAlive: true });
  const to = (path) => ({ host: '127.0.0.1', port: server.address().port, path, agent });
  const requests = [
    get(to('/first?secret=1')), // @socket-held
    get(to('/second')), // @socket-wanted
  ];
  await Promise.all(
    requests.map((request) =>
      once(
        request.on('response', (answer) => answer.resume()),
        'close',
      ),
    ),
  );
  agent.destroy();
  server.close();
}

async function withWebLocks() {
  const first = () => sleep(30);
  const second = () => {};
  await Promise.all([
    navigator.locks.request('settings', first), // @web-held
    navigator.locks.request('settings', second), // @web-wanted
  ]);
}

module.exports = async function play(asyncMutex, pLimit, PQueue) {
  await withMutex(asyncMutex);
  await withLimiters(pLimit, PQueue);
  await withAgent();
  if (globalThis.navigator?.locks) await withWebLocks();
};
