// A shop whose product pages have a bad p99. They borrow a connection to the stock service from a
// pool of two, and so does the checkout, which keeps its connection while it calls a slow payment
// provider. The stock service, the provider and the customers are played by a second process.
//
// Usage: node slow-checkout.js [--cured]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';

const CURED = process.argv.includes('--cured');

const idle = [];
const waiting = [];
const borrow = () => new Promise((lend) => (idle.length ? lend(idle.pop()) : waiting.push(lend)));
const giveBack = (socket) => (waiting.length ? waiting.shift()(socket) : idle.push(socket));

async function askStock(socket) {
  socket.write('stock?');
  await once(socket, 'data');
}

async function showProduct() {
  const socket = await borrow();
  await askStock(socket);
  giveBack(socket);
}

async function checkOut() {
  const socket = await borrow();
  await askStock(socket);
  if (CURED) giveBack(socket);
  await fetch(`http://127.0.0.1:${ports.payments}/charge`);
  if (!CURED) giveBack(socket);
}

const shop = http.createServer(async (request, response) => {
  await (request.url === '/checkout' ? checkOut() : showProduct());
  response.end('ok');
});
await once(shop.listen(0, '127.0.0.1'), 'listening');

const world = spawn(process.execPath, [`${import.meta.dirname}/slow-checkout/world.js`], {
  env: { SHOP_PORT: shop.address().port },
  stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
});
const [ports] = await once(world, 'message');
for (let count = 0; count < 2; count++) idle.push(net.connect(ports.stock, '127.0.0.1'));
await once(world, 'exit');
process.exit();
