import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';

/** Listens on loopback for a moment. Gives the port, which for 0 is any free one, unless it is taken. */
export async function tryPort(port: number): Promise<number | undefined> {
  const server = createServer().listen({ port, host: '127.0.0.1', exclusive: true });
  const found = await once(server, 'listening').then(
    () => (server.address() as AddressInfo).port,
    () => undefined,
  );
  await new Promise((done) => server.close(done));
  return found;
}
