// A socket's listener runs a command and waits for it. No timer is there to notice.
import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { WebSocket, WebSocketServer } from 'ws';

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
server.on('connection', (socket) => {
  socket.on('message', function convert() {
    const began = performance.now();
    execSync('sleep 0.6'); // culprit
    console.log(`longest ${performance.now() - began} ms`);
    process.exit();
  });
});
await once(server, 'listening');
const client = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
client.on('open', () => client.send('convert'));
