import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

async function handle(request, response) {
  const body = await text(request);
  if (request.url === '/slow') await sleep(30); // @slow
  if (request.url !== '/never') response.end(body);
}

const server = createServer(handle).listen(0, '127.0.0.1');
await once(server, 'listening');
const session = connect(`http://127.0.0.1:${server.address().port}`);
const ask = (path) => session.request({ ':method': 'POST', ':path': path }).end(path);

const abandoned = ask('/never');
const answers = await Promise.all(
  ['/slow', '/quick?secret=1', '/quick'].map((path) => text(ask(path))),
);
abandoned.close();
await once(abandoned.resume(), 'close');
session.close();
server.close();
console.log(answers.join());
