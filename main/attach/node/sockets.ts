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
  readonly peer: string;
  readonly peerPort: number;
  readonly isListening: boolean;
}

export interface Listener extends Socket {
  readonly descriptor: number;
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
  const rows = table.matchAll(/^ *\d+: (\w+):(\w+) (\w+):(\w+) (\w+)(?: +\S+){5} +(\d+)/gm);
  return [...rows].map(([, address, port, peer, peerPort, state, inode]) => ({
    inode: Number(inode),
    address: addressOf(address),
    port: parseInt(port, 16),
    peer: addressOf(peer),
    peerPort: parseInt(peerPort, 16),
    isListening: state === LISTENING,
  }));
}

/** What each descriptor stands for, such as `socket:[12]`. */
export function linksOf({ folder }: Target): Map<number, string> {
  return new Map(numbersIn(`${folder}/fd`).map((n) => [n, readLink(`${folder}/fd/${n}`) ?? '']));
}

interface Loop {
  readonly descriptor: number;
  /** The descriptors of the pipes and sockets that it watches, by what they stand for. */
  readonly channels: ReadonlyMap<string, number>;
}

/** The target's event loops other than its main one. */
function sideLoops(target: Target): Loop[] {
  const links = linksOf(target);
  const loops = [...links].filter(([, link]) => link === 'anon_inode:[eventpoll]');
  return loops.slice(FIRST_LOOPS).map(([descriptor]) => {
    const rows = readText(`${target.folder}/fdinfo/${descriptor}`).matchAll(/^tfd: +(\d+)/gm);
    const watched = [...rows].map(([, n]) => [links.get(Number(n)) ?? '', Number(n)] as const);
    return {
      descriptor,
      channels: new Map(watched.filter(([link]) => /^(pipe|socket):/.test(link))),
    };
  });
}

export function isSideLoop(target: Target, descriptor: number): boolean {
  return sideLoops(target).some((loop) => loop.descriptor === descriptor);
}

/** Identifies the present side loops by their pipes and sockets, since their descriptors may be reused. */
export function sideChannels(target: Target): Set<string> {
  return new Set(sideLoops(target).flatMap(({ channels }) => [...channels.keys()]));
}

/** The descriptors of their sockets by inode, without the loops that watch any of `earlier`. */
function sideSockets(target: Target, earlier?: ReadonlySet<string>): Map<number, number> {
  const sockets = sideLoops(target)
    .filter(({ channels }) => ![...channels.keys()].some((link) => earlier?.has(link)))
    .flatMap(({ channels }) => [...channels])
    .filter(([link]) => link.startsWith('socket:'));
  return new Map(
    sockets.map(([link, descriptor]) => [Number(link.replace(/\D/g, '')), descriptor]),
  );
}

/**
 * The inspector has a loop of its own, so it is one of these, and no server of the main thread is.
 * With `earlier` from `sideChannels`, only loops that have started since then count.
 */
export function sideListeners(target: Target, earlier?: ReadonlySet<string>): Listener[] {
  const descriptors = sideSockets(target, earlier);
  if (descriptors.size === 0) return [];
  return socketsAround(target).flatMap((socket) => {
    const descriptor = descriptors.get(socket.inode);
    return socket.isListening && descriptor !== undefined ? [{ ...socket, descriptor }] : [];
  });
}

export function isTaken(target: Target, wanted: number): boolean {
  return socketsAround(target).some(({ port, isListening }) => isListening && port === wanted);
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
