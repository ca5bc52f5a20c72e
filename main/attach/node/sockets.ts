/** Whose TCP sockets are whose, read from /proc: nothing is asked over the network. */
import { numbersIn, readLink, readText } from '../system/proc';
import type { Target } from '../system/target';

const LISTENING = '0A';
/** Node's first three event loops are its tracing agent's, its scheduler's and the main one. */
const FIRST_LOOPS = 3;

export interface Socket {
  readonly inode: number;
  readonly address: string;
  readonly port: number;
  readonly peerPort: number;
  readonly isListening: boolean;
}

/** The kernel prints an address as little-endian 32-bit words. "Any" becomes loopback. */
function addressOf(hex: string): string {
  const bytes = Buffer.from(hex, 'hex').swap32();
  const isAny = bytes.every((byte) => byte === 0);
  if (bytes.length === 4) return isAny ? '127.0.0.1' : bytes.join('.');
  return isAny ? '::1' : bytes.toString('hex').replace(/(.{4})(?!$)/g, '$1:');
}

/** Every TCP socket in the target's network namespace. */
export function socketsAround({ folder }: Target): Socket[] {
  const table = readText(`${folder}/net/tcp`) + readText(`${folder}/net/tcp6`);
  const rows = table.matchAll(/^ *\d+: (\w+):(\w+) \w+:(\w+) (\w+)(?: +\S+){5} +(\d+)/gm);
  return [...rows].map(([, address, port, peerPort, state, inode]) => ({
    inode: Number(inode),
    address: addressOf(address),
    port: parseInt(port, 16),
    peerPort: parseInt(peerPort, 16),
    isListening: state === LISTENING,
  }));
}

/** The inodes of the sockets that the target watches on event loops other than its main one. */
function sideSockets({ folder }: Target): Set<number> {
  const links = new Map(numbersIn(`${folder}/fd`).map((n) => [n, readLink(`${folder}/fd/${n}`)]));
  const loops = [...links].filter(([, link]) => link === 'anon_inode:[eventpoll]');
  const watched = loops
    .slice(FIRST_LOOPS)
    .flatMap(([loop]) => [...readText(`${folder}/fdinfo/${loop}`).matchAll(/^tfd: +(\d+)/gm)]);
  return new Set(
    watched.flatMap(([, descriptor]) => {
      const inode = /^socket:\[(\d+)]$/.exec(links.get(Number(descriptor)) ?? '')?.[1];
      return inode ? [Number(inode)] : [];
    }),
  );
}

/** The inspector has a loop of its own, so it is one of these, and no server of the main thread is. */
export function sideListeners(target: Target): Socket[] {
  const inodes = sideSockets(target);
  if (inodes.size === 0) return [];
  return socketsAround(target).filter(({ inode, isListening }) => isListening && inodes.has(inode));
}

export function mayHaveInspector(target: Target): boolean {
  return sideListeners(target).length > 0;
}

/** Whether the target itself holds the other end of a connection: a listener may be shared. */
export function hasAccepted(target: Target, listener: Socket, fromPort: number): boolean {
  const inodes = sideSockets(target);
  return socketsAround(target).some(
    ({ inode, address, port, peerPort }) =>
      inodes.has(inode) &&
      address === listener.address &&
      port === listener.port &&
      peerPort === fromPort,
  );
}
