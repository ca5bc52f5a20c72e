import { once } from 'node:events';
import { connect } from 'node:net';
import { Duplex } from 'node:stream';
import { USUAL_MS, waitFor } from '../entry';
import { startInjector } from '../injector';
import { type Refusal, refused } from '../refusals';
import { sharesNamespace, type Target } from '../system/target';
import { hasAccepted, type Socket } from './sockets';

const OTHER_NETWORK: Refusal = {
  cause: 'its inspector would be in another network namespace, which Weft cannot enter',
  cure: 'run Weft with sudo, or inside the container',
};

interface Connection {
  readonly stream: Duplex;
  readonly localPort: number;
}

async function connectDirectly({ address, port }: Socket): Promise<Connection> {
  const stream = connect({ host: address, port, noDelay: true });
  await once(stream, 'connect');
  return { stream, localPort: stream.localPort ?? 0 };
}

async function connectThroughRelay(
  { pid }: Target,
  { address, port }: Socket,
): Promise<Connection> {
  const { child, failure } = startInjector('relay', pid, address, String(port));
  const localPort = Number(String(await Promise.race([once(child.stderr, 'data'), failure])));
  if (!localPort) throw new Error((await failure)?.detail);
  const stream = Duplex.from({ readable: child.stdout, writable: child.stdin });
  // The relay passes on what it has been given, and ends with its input.
  stream.once('close', () => child.stdin.destroy());
  return { stream, localPort };
}

/** Throws unless Weft could reach a port of the target. */
export async function checkNetwork(target: Target): Promise<void> {
  if (sharesNamespace(target, 'net')) return;
  if (await startInjector('relay', target.pid).failure) throw refused(target.pid, OTHER_NETWORK);
}

/** A connection that the target itself has accepted. Nothing has been sent on it. */
export async function connectTo(target: Target, listener: Socket): Promise<Duplex> {
  const { stream, localPort } = sharesNamespace(target, 'net')
    ? await connectDirectly(listener)
    : await connectThroughRelay(target, listener);
  // Whoever uses the stream notices that it closes.
  stream.on('error', () => {});
  try {
    return await waitFor({ target, signal: undefined }, (waitedMs) => {
      if (hasAccepted(target, listener, localPort)) return stream;
      if (waitedMs < USUAL_MS && !stream.destroyed) return undefined;
      throw new Error('it did not accept the connection');
    });
  } catch (error) {
    stream.destroy();
    throw error;
  }
}
