// What surrounds the shop of slow-checkout.js. It is started with a bare environment, so that Weft
// does not record it, as it would not record other machines.
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

const answerStock = (socket) => socket.on('data', () => setTimeout(() => socket.write('12'), 3));
const stock = await listen(net.createServer(answerStock));
const payments = await listen(
  http.createServer((_, answer) => setTimeout(() => answer.end(), 150)),
);
process.send({ stock, payments });

async function visit(path, afterMs) {
  await sleep(afterMs);
  const began = performance.now();
  const [response] = await once(
    http.get({ host: '127.0.0.1', port: process.env.SHOP_PORT, path }),
    'response',
  );
  await once(response.resume(), 'end');
  return performance.now() - began;
}

const checkouts = [100, 900, 905, 910, 2100, 3000, 3005].map((at) => visit('/checkout', at));
const pages = Array.from({ length: 400 }, (_, id) => visit(`/products/${id}`, 400 + id * 10));
const times = (await Promise.all(pages)).sort((a, b) => a - b);
await Promise.all(checkouts);
console.log(`product pages: p50 ${times[199].toFixed(1)} ms, p99 ${times[395].toFixed(1)} ms`);
process.exit();
