/** The peers of sockets and pipes, seen at Node's native handles, under every library. */
import { PeerKind } from '../../../core/format/vocabulary';
import { fail, isRecording } from '../lifetime';
import { isInCallback } from '../loop/callbacks';
import { BY_IO, BY_TASK, type Wakes } from '../loop/wakes';
import { type AnyFunction, replaceFunction, wrap } from '../wrap';
import { noteResponding } from './callback-calls';
import { type Address, Peer } from './peer';

interface Endpoint {
  address?: string;
  port?: number;
}

/** A `TCP`, `Pipe`, `TTY` or `TLSWrap` of Node's. */
export interface StreamHandle {
  readonly fd?: number;
  /** Of a `TLSWrap`: the handle that it encrypts for. */
  readonly _parent?: StreamHandle;
  getpeername?(into: Endpoint): number;
  getsockname?(into: Endpoint): number;
}

/** The fields of a `net.Socket` that tell what it is connected to. */
interface Socket {
  readonly server?: object | null;
  readonly destroyed?: boolean;
  readonly _host?: string | null;
}

const WRITES = ['writev', 'writeBuffer', 'writeUtf8String', 'writeLatin1String'].concat([
  'writeAsciiString',
  'writeUcs2String',
]);
/** Channels that have no port are numbered from beyond the last port. */
const channels = { last: 0xffff };
const peers = new WeakMap<object, Peer>();
const probed = new WeakSet<object>();
let ownerKey: symbol | undefined;

export function newChannel(): number {
  return ++channels.last;
}

/** The socket, server or child process that a native handle belongs to. */
export function ownerOf<Owner>(handle: object): Owner | undefined {
  ownerKey ??= Object.getOwnPropertySymbols(handle).find(
    (key) => key.description === 'owner_symbol',
  );
  return (ownerKey && (handle as Record<symbol, Owner>)[ownerKey]) ?? undefined;
}

/** Asked of the handle, since the socket's own getters leave a cache that the program can see. */
export function endpointOf(
  handle: StreamHandle | undefined,
  end: 'getpeername' | 'getsockname',
): Endpoint {
  const endpoint: Endpoint = {};
  (handle?._parent ?? handle)?.[end]?.(endpoint);
  return endpoint;
}

export function hostAndPort(host: string, port: number): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

class SocketPeer extends Peer {
  /** What `connect` was given: an address and a port, or a path. */
  target: Endpoint | undefined;
  private known: Address | undefined;

  /** `handle` is let go once it has been read, since a promise that the program keeps may keep this. */
  constructor(private handle: StreamHandle | undefined) {
    super();
  }

  address(): Address | undefined {
    if (this.handle && (this.known = this.describe(this.handle))) this.handle = undefined;
    return this.known;
  }

  /** Nobody waits for an answer to a response, or to what is printed. */
  override ask(): void {
    const kind = this.address()?.kind ?? PeerKind.Network;
    if (kind === PeerKind.Network) super.ask();
    else if (kind === PeerKind.Client) noteResponding();
  }

  private describe(handle: StreamHandle): Address | undefined {
    const socket = ownerOf<Socket>(handle);
    if (!socket) return undefined;
    if (handle.fd === 0) return { kind: PeerKind.Terminal, name: '', channel: 0 };
    if (socket.server) {
      return {
        kind: PeerKind.Client,
        name: '',
        channel: endpointOf(handle, 'getpeername').port ?? 0,
      };
    }
    const { address, port } = this.target ?? endpointOf(handle, 'getpeername');
    if (address && port) {
      const channel = endpointOf(handle, 'getsockname').port || newChannel();
      return { kind: PeerKind.Network, name: hostAndPort(socket._host ?? address, port), channel };
    }
    if (address) return { kind: PeerKind.Network, name: address, channel: newChannel() };
    const isOpenPipe = !handle.getpeername && (handle.fd ?? -1) >= 0;
    return isOpenPipe ? { kind: PeerKind.Pipe, name: '', channel: newChannel() } : undefined;
  }
}

export function peerOf(handle: StreamHandle): Peer {
  const plain = handle._parent ?? handle;
  let peer = peers.get(plain);
  if (peer === undefined) peers.set(plain, (peer = new SocketPeer(plain)));
  return peer;
}

/** For the pipes of a child process, whose peer is the child. */
export function setPeer(handle: object, peer: Peer): void {
  peers.set(handle, peer);
}

export const onClientGone: ((socket: object) => void)[] = [];

/** What a callback of a socket, a pipe or a child process means to the tasks that it wakes. */
export function wakesOf(handle: object): Wakes {
  const peer = peerOf(handle);
  if (peer.address()?.kind !== PeerKind.Client) return peer.answer();
  const socket = ownerOf<Socket>(handle);
  if (!socket?.destroyed) return peer.answer();
  // A task that is woken by its client's giving up was waiting for something else.
  for (const listener of onClientGone) listener(socket);
  return BY_TASK;
}

/** The same for a write that had to wait, as one to a client that reads slowly does. */
export function wakesOfWrite(handle: object): Wakes {
  const peer = peerOf(handle);
  return peer.address()?.kind === PeerKind.Client ? wakesOf(handle) : BY_IO;
}

type Connecting = [request: object, address: string, port?: number];

function connected(peer: Peer, _result: unknown, _handle: unknown, args: Connecting): void {
  const [request, address, port] = args;
  if (peer instanceof SocketPeer) peer.target = { address: address.replace(/^\0/, '@'), port };
  setPeer(request, peer);
  peer.ask();
}

/** Every write of the program's comes through here, so it does without a proxy. */
function asking(write: AnyFunction): AnyFunction {
  return function (this: StreamHandle, ...args) {
    try {
      if (isRecording) peerOf(this).ask();
    } catch (error) {
      fail(error);
    }
    return write.apply(this, args);
  };
}

/**
 * The classes of handles are not public, so each is probed when its first handle shows. Their
 * methods return error codes, so no stack trace of the program's can have a frame of the probe.
 */
export function probeHandleClass(handle: object): void {
  let prototype = Object.getPrototypeOf(handle);
  for (; prototype && !probed.has(prototype); prototype = Object.getPrototypeOf(prototype)) {
    probed.add(prototype);
    for (const key of WRITES) replaceFunction(prototype, key, asking);
    for (const key of ['connect', 'connect6']) {
      wrap(prototype, key, {
        before: (self: object, _args: Connecting) => peerOf(self),
        after: connected,
      });
    }
  }
}

/** A name is looked up before `connect` is called, so the task that asked is noted already now. */
export function streamCreated(handle: StreamHandle): void {
  probeHandleClass(handle);
  if (handle.getpeername && isInCallback()) peerOf(handle).ask();
}
