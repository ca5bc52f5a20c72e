/** HTTP load over bare sockets, which leaves most of the machine to the service. */
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export const ORDERS = 1000;
const CONNECTIONS = 32;

/** Keep-alive connections to one service. A request that finds none free waits for one. */
export class Load {
  private readonly sockets: Socket[] = [];
  private readonly free: Socket[] = [];
  private readonly queued: (() => void)[] = [];
  private readonly answered = new Map<Socket, () => void>();
  private sent = 0;

  static async open(port: number): Promise<Load> {
    const load = new Load();
    await Promise.all(Array.from({ length: CONNECTIONS }, () => load.connect(port)));
    return load;
  }

  /** Keeps every connection busy. Resolves to the requests answered per second. */
  async saturate(requests: number): Promise<number> {
    const start = performance.now();
    await Promise.all(Array.from({ length: requests }, () => this.ask()));
    return (requests * 1000) / (performance.now() - start);
  }

  /** Sends at a steady rate, however slowly the answers come. Resolves to their latencies in ms. */
  async steady(requests: number, perSecond: number): Promise<number[]> {
    const start = performance.now();
    const latencies: Promise<number>[] = [];
    while (latencies.length < requests) {
      const due = Math.min(requests, ((performance.now() - start) * perSecond) / 1000);
      while (latencies.length < due) latencies.push(this.ask());
      await sleep(1);
    }
    return Promise.all(latencies);
  }

  close(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  private ask(): Promise<number> {
    const start = performance.now();
    return new Promise((resolve) => {
      const send = (): void => {
        const socket = this.free.shift() as Socket;
        this.answered.set(socket, () => resolve(performance.now() - start));
        socket.write(`GET /orders/${1 + (this.sent++ % ORDERS)} HTTP/1.1\r\nHost: shop\r\n\r\n`);
      };
      if (this.free.length > 0) send();
      else this.queued.push(send);
    });
  }

  private async connect(port: number): Promise<void> {
    const socket = connect({ host: '127.0.0.1', port, noDelay: true }).setEncoding('latin1');
    let text = '';
    socket.on('data', (more: string) => {
      text += more;
      if (!isWhole(text)) return;
      if (!text.startsWith('HTTP/1.1 200')) throw new Error(`The service answered ${text}`);
      text = '';
      this.answered.get(socket)?.();
      this.free.push(socket);
      this.queued.shift()?.();
    });
    socket.on('end', () => socket.destroy(new Error('The service closed a connection.')));
    await once(socket, 'connect');
    this.sockets.push(socket);
    this.free.push(socket);
  }
}

function isWhole(response: string): boolean {
  const headEnd = response.indexOf('\r\n\r\n');
  const length = /content-length: (\d+)/i.exec(response)?.[1];
  return headEnd >= 0 && response.length >= headEnd + 4 + Number(length);
}
