/** Who is at the other end of a process's descriptors, read from /proc. */
import { rollups } from 'd3-array';
import { PeerKind } from '../../core/format/vocabulary';
import { linksOf, type Socket, socketsAround } from '../attach/node/sockets';
import { PROC, readStat } from '../attach/system/proc';
import { childrenOf, type Target } from '../attach/system/target';

export interface Peer {
  readonly kind: PeerKind;
  readonly name: string;
}

/** So many sockets or children of one kind, such as the connections to one database. */
export interface Connection {
  readonly kind: 'outgoing' | 'accepted' | 'listening' | 'child';
  /** A host and port, the local port of a server, or the name of a child's program. */
  readonly peer: string;
  readonly count: number;
}

const MAPPED_IPV4 = /^(?:0000:){5}ffff:(\w{4}):(\w{4})$/;

function remoteOf({ peer, peerPort }: Socket): string {
  const [, high, low] = MAPPED_IPV4.exec(peer) ?? [];
  if (high) return `${Buffer.from(high + low, 'hex').join('.')}:${peerPort}`;
  // A URL writes an IPv6 address in its short form.
  return `${peer.includes(':') ? new URL(`http://[${peer}]`).hostname : peer}:${peerPort}`;
}

export class Descriptors {
  private readonly links: ReadonlyMap<number, string>;
  private readonly sockets: ReadonlyMap<string, Socket>;
  private readonly listeningPorts: ReadonlySet<number>;

  constructor(private readonly target: Target) {
    const sockets = socketsAround(target);
    this.links = linksOf(target);
    this.sockets = new Map(sockets.map((socket) => [`socket:[${socket.inode}]`, socket]));
    this.listeningPorts = new Set(
      sockets.flatMap(({ isListening, port }) => (isListening ? port : [])),
    );
  }

  peerOf(descriptor: number): Peer {
    const link = this.links.get(descriptor) ?? '';
    const socket = this.sockets.get(link);
    if (socket?.isListening) return { kind: PeerKind.Listener, name: `port ${socket.port}` };
    if (socket && this.listeningPorts.has(socket.port))
      return { kind: PeerKind.Client, name: `port ${socket.port}` };
    if (socket) return { kind: PeerKind.Network, name: remoteOf(socket) };
    if (link.startsWith('socket:'))
      return { kind: PeerKind.Unknown, name: 'a local or UDP socket' };
    if (link.startsWith('pipe:')) return { kind: PeerKind.Pipe, name: '' };
    if (/^\/dev\/(pts|tty)/.test(link)) return { kind: PeerKind.Terminal, name: '' };
    return { kind: link.startsWith('/') ? PeerKind.File : PeerKind.Unknown, name: '' };
  }

  /** The child with this id, as the target knows it; or else its only one. */
  child(innerPid?: number): Peer {
    const { target } = this;
    const children = childrenOf(target);
    const isNamed =
      innerPid !== undefined && target.innerPid === target.pid && children.includes(innerPid);
    const pid = isNamed ? innerPid : children.length === 1 ? children[0] : undefined;
    return { kind: PeerKind.Child, name: pid ? nameOf(pid) : '' };
  }

  connections(): Connection[] {
    const kinds = new Map<PeerKind, Connection['kind']>([
      [PeerKind.Network, 'outgoing'],
      [PeerKind.Client, 'accepted'],
      [PeerKind.Listener, 'listening'],
    ]);
    const all = [
      ...[...this.links.keys()].flatMap((descriptor) => {
        const { kind, name } = this.peerOf(descriptor);
        const known = kinds.get(kind);
        return known ? { kind: known, peer: name } : [];
      }),
      ...childrenOf(this.target).map((pid) => ({ kind: 'child' as const, peer: nameOf(pid) })),
    ];
    return rollups(
      all,
      (alike) => ({ ...alike[0], count: alike.length }),
      ({ kind, peer }) => kind + peer,
    ).map(([, each]) => each);
  }
}

function nameOf(pid: number): string {
  return readStat(`${PROC}/${pid}`)?.name ?? '';
}
