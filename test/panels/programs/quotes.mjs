// A service with a bad p99: one call in ten to its pricing service is slow. It runs for argv[2] requests.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import Fastify from 'fastify';

// Another process is the pricing service and then the client, and is not recorded.
const OUTSIDE = `
  const server = require('node:http').createServer((request, response) =>
    setTimeout(() => response.end('ok'), request.url.endsWith('9') ? 600 : 5));
  server.listen(0, '127.0.0.1', () => process.send(server.address().port));
  process.on('disconnect', process.exit).on('message', async ({ url, count }) => {
    const get = (path) => fetch(url + path).then((answer) => answer.text());
    const answers = [];
    for (let id = 0; id < count; id++) {
      answers.push(get('/quote/' + id), get('/health'));
      await new Promise((resolve) => setTimeout(resolve, 30));
    }
    await Promise.all(answers);
    process.exit();
  });`;
const env = { PATH: process.env.PATH };
const outside = spawn(process.execPath, ['-e', OUTSIDE], { env, stdio: [0, 1, 2, 'ipc'] });
const [port] = await once(outside, 'message');

async function fetchPrice(id) {
  const answer = await fetch(`http://127.0.0.1:${port}/price/${id}`);
  return answer.text();
}

const app = Fastify();
app.get('/quote/:id', async function quote(request) {
  return { price: await fetchPrice(request.params.id) };
});
app.get('/health', async () => 'ok');

await fetchPrice(0);
const url = await app.listen({ port: 0, host: '127.0.0.1' });
outside.send({ url, count: Number(process.argv[2]) });
await once(outside, 'exit');
await app.close();
