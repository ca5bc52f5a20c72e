// A keep-alive server with its 20 clients in the same process. With `yield` as its argument, each
// request also awaits an immediate.
const { Agent, createServer, get } = require('node:http');
const { setImmediate } = require('node:timers/promises');
const serveRounds = require('./rounds.cjs');

const CLIENTS = 20;
const YIELDS = process.argv[2] === 'yield';
const agent = new Agent({ keepAlive: true });
const server = createServer(async (request, response) => response.end(await answer(request.url)));

async function answer(url) {
  if (YIELDS) await setImmediate();
  return JSON.stringify({ url });
}

function ask(port) {
  return new Promise((resolve) => {
    get({ host: '127.0.0.1', port, path: '/item?id=1', agent }, (response) => {
      response.resume().on('end', resolve);
    });
  });
}

async function load(requests) {
  const { port } = server.address();
  async function client() {
    while (requests-- > 0) await ask(port);
  }
  await Promise.all(Array.from({ length: CLIENTS }, client));
}

server.listen(0, '127.0.0.1', () => serveRounds(load));
