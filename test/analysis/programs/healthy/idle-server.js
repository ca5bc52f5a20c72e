import { createServer, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

const server = createServer((_, response) => response.end('ok'));
await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
const ask = () =>
  new Promise((resolve) =>
    get({ host: '127.0.0.1', port: server.address().port }, (response) =>
      response.resume().on('end', resolve),
    ),
  );
for (let request = 0; request < 10; request++) await ask();
await sleep(300);
server.close();
server.closeAllConnections();
