/** A client for the little of the inspector protocol that attaching needs. */
import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import type { Socket as NetSocket } from 'node:net';
import type { Duplex } from 'node:stream';
import { json } from 'node:stream/consumers';
import WebSocket from 'ws';
import { USUAL_MS } from '../entry';
import type { Target } from '../system/target';
import { connectTo } from './connection';
import type { Socket } from './sockets';

interface Reply {
  readonly id?: number;
  readonly result?: { result?: { value?: unknown; description?: string } };
  readonly error?: { message: string };
}

async function findSession(stream: Duplex): Promise<string> {
  const limit = setTimeout(() => stream.destroy(), 2 * USUAL_MS);
  try {
    const request = get({ path: '/json/list', createConnection: () => stream as NetSocket });
    // Closing the connection is an error to the request, even after its answer.
    request.on('error', () => {});
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    const [{ id, type }] = (await json(response)) as [{ id: string; type: string }];
    if (type !== 'node' || !/^[\da-f-]+$/.test(id)) throw new Error('it is not an inspector');
    return id;
  } finally {
    clearTimeout(limit);
    stream.destroy();
  }
}

export class Inspector {
  private readonly waiting = new Map<number | undefined, (reply?: Reply) => void>();
  private lastId = 0;

  /** Throws if something else listens there. */
  static connect(target: Target, listener: Socket): Promise<Inspector> {
    return Inspector.over(() => connectTo(target, listener));
  }

  /** `dial` makes a new connection each time. */
  static async over(dial: () => Promise<Duplex>): Promise<Inspector> {
    const id = await findSession(await dial());
    const stream = await dial();
    const socket = new WebSocket(`ws://localhost/${id}`, {
      createConnection: () => stream as NetSocket,
      perMessageDeflate: false,
    });
    const inspector = new Inspector(socket);
    await once(socket, 'open');
    return inspector;
  }

  private constructor(private readonly socket: WebSocket) {
    // An error closes the socket, which ends every call.
    socket.on('error', () => {});
    socket.on('close', () => this.waiting.forEach((answer) => answer()));
    socket.on('message', (data) => this.receive(String(data)));
  }

  /** The value of an expression, or its error, as text; undefined if the inspector closed first. */
  async evaluate(expression: string): Promise<string | undefined> {
    if (this.socket.readyState !== WebSocket.OPEN) return undefined;
    const id = ++this.lastId;
    // `require` comes with the console's helpers. `silent` keeps a debugger from pausing here.
    const params = { expression, includeCommandLineAPI: true, silent: true };
    this.socket.send(JSON.stringify({ id, method: 'Runtime.evaluate', params }));
    const reply = await new Promise<Reply | undefined>((resolve) => this.waiting.set(id, resolve));
    this.waiting.delete(id);
    const { value, description } = reply?.result?.result ?? {};
    return reply && String(value ?? description?.split('\n')[0] ?? reply.error?.message);
  }

  /** What has been sent is still delivered. */
  disconnect(): void {
    this.socket.close();
    setTimeout(() => this.socket.terminate(), USUAL_MS).unref();
  }

  private receive(text: string): void {
    try {
      const reply: Reply = JSON.parse(text);
      this.waiting.get(reply.id)?.(reply);
    } catch {
      this.socket.terminate();
    }
  }
}
